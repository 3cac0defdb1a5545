"""The installed Python package. python.sh makes the files that are named here."""

import copy
import hashlib
import io
import os
import pickle
import subprocess
import sys
import unittest
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

import numpy as np
from PIL import Image, ImageFile, ImageOps, ImageSequence

import fractal_codec.pillow
from fractal_codec import FractalError, Reader, encode, read

REFS = Path(os.environ["FRACTAL_REFS"])
STILL = REFS / "still.frac"


class Arrays(unittest.TestCase):
    def test_planes_conform(self) -> None:
        streams = sorted(REFS.glob("*.frac"))
        self.assertTrue(streams)
        for stream in streams:
            lines = stream.with_suffix(".framemd5").read_text().splitlines()
            checksums = []
            with Reader(stream) as reader:
                for frame in range(len(reader)):
                    reader.seek(frame)
                    planes = b"".join(plane.tobytes() for plane in reader.planes())
                    checksums.append(hashlib.md5(planes).hexdigest())
            self.assertEqual(checksums, [line[-32:] for line in lines if line[0] != "#"], stream)

    def test_shape_and_type_follow_the_file(self) -> None:
        for name, channels, kind in (("gray", (), "uint8"), ("gray12le", (), "uint16"),
                                     ("yuv420p", (3,), "uint8"), ("gbrap16le", (4,), "uint16")):
            pixels = read(REFS / f"format-{name}.frac")
            self.assertEqual((pixels.shape[2:], pixels.dtype.name), (channels, kind))

    def test_any_source_size_and_part(self) -> None:
        large = read(str(STILL), 400, 300)
        self.assertEqual(large.shape, (300, 400, 3))
        part, data = (7, 9, 30, 20), STILL.read_bytes()
        for pixels in (read(data, 400, 300, part=part),
                       read(io.BytesIO(data), 400, 300, part=part)):
            self.assertTrue(np.array_equal(pixels, large[9:29, 7:37]))

    def test_errors_have_a_code_and_a_cause(self) -> None:
        cut = STILL.read_bytes()[:-100]
        closed = Reader(STILL)
        closed.close()
        cases: list[tuple[Callable[[], object], str, str]] = [
            (lambda: read(b"GIF89a"), "format", "Not a .frac file"),
            (lambda: read(cut), "damaged", "cut short"),
            (lambda: read(STILL, 1 << 32), "argument", "too large"),
            (lambda: read(STILL, part=(0, 0, 9999, 1)), "argument", "outside"),
            (lambda: Reader(STILL, max_pixels=9).pixels(), "limit", "pixels"),
            (lambda: read("large-group.frac", 64), "limit", "limit of 400000000"),
            (lambda: Reader("clip.frac", max_samples=9).verify(), "limit", "limit of 9"),
            (closed.pixels, "argument", "closed"),
        ]
        for call, code, cause in cases:
            with self.assertRaisesRegex(FractalError, cause) as caught:
                call()
            self.assertEqual(caught.exception.code, code)
        with self.assertWarnsRegex(RuntimeWarning, "cut short"):
            Reader((REFS / "seams-four.frac").read_bytes()[:-100], conceal=True).pixels()

    def test_tags(self) -> None:
        for name in ("clip.frac", "turned.frac"):
            self.assertEqual(Reader(name).text["title"], "Tést")

    def test_a_copy_has_its_own_decoder(self) -> None:
        with Reader("clip.frac") as reader:
            reader.seek(3)
            pixels = reader.pixels()
            copies = [copy.copy(reader), pickle.loads(pickle.dumps(reader))]
        for other in copies:
            self.assertTrue(np.array_equal(other.pixels(), pixels))

    def test_a_forked_child_may_use_or_free_a_decoder(self) -> None:
        for use in ("None", "reader.pixels(600)"):
            subprocess.run([sys.executable, "-c", f"""
import os, signal, sys, fractal_codec
reader = fractal_codec.Reader("clip.frac", threads=3)
reader.pixels(600)
if not os.fork():
    signal.alarm(120)  # ends a child that hangs
    {use}
    sys.exit()
sys.exit(os.wait()[1] != 0)"""], check=True)


class Pillow(unittest.TestCase):
    def test_a_still_opens_upright(self) -> None:
        with Image.open("turned.frac") as image:
            self.assertIsInstance(image, fractal_codec.pillow.FractalImageFile)
            self.assertEqual((image.mode, image.size), ("RGB", (40, 64)))
            self.assertTrue(np.array_equal(ImageOps.exif_transpose(image), read("turned.frac")))

    def test_other_modes(self) -> None:
        for name, mode in (("gray", "L"), ("gray16le", "I;16"), ("yuva420p", "RGBA")):
            with Image.open(REFS / f"format-{name}.frac") as image:
                self.assertEqual(image.mode, mode)
                self.assertTrue(np.array_equal(image, read(REFS / f"format-{name}.frac")))

    def test_frames(self) -> None:
        with Image.open("clip.frac") as image:
            self.assertAlmostEqual(image.info["duration"], 100)
            frames = [np.array(frame) for frame in ImageSequence.Iterator(image)]
        self.assertTrue(np.array_equal(frames, list(Reader("clip.frac"))))
        self.assertEqual(len(frames), 5)

    def test_a_thumbnail_is_decoded_small(self) -> None:
        with Image.open("clip.frac") as image:
            image.draft(None, (16, 5))
            self.assertTrue(np.array_equal(image, read("clip.frac", 16, 10, quick=True)))
        with Image.open("clip.frac") as image:
            image.thumbnail((8, 8))
            self.assertEqual(image.size, (8, 5))

    def test_the_profile_is_kept(self) -> None:
        with Image.open("tagged.frac") as image, Image.open("tagged.png") as original:
            self.assertEqual(image.info["icc_profile"], original.info["icc_profile"])

    def test_damage_is_an_error(self) -> None:
        with self.assertRaisesRegex(OSError, "cut short"):
            Image.open(io.BytesIO(STILL.read_bytes()[:-100])).load()

    def test_verify_sees_a_cut_anywhere(self) -> None:
        for data in (STILL.read_bytes(), Path("clip.frac").read_bytes()):
            Image.open(io.BytesIO(data)).verify()
            for cut in (1, 100):
                with self.assertRaisesRegex(OSError, "cut short"):
                    Image.open(io.BytesIO(data[:-cut])).verify()

    def test_a_cut_file_loads_only_on_request(self) -> None:
        for name, frames in ((REFS / "seams-four.frac", 1), (Path("clip.frac"), 5)):
            def load_all() -> int:
                image = Image.open(io.BytesIO(name.read_bytes()[:-9]))
                return len([frame.copy() for frame in ImageSequence.Iterator(image)])

            self.assertRaisesRegex(OSError, "cut short", load_all)
            with patch.object(ImageFile, "LOAD_TRUNCATED_IMAGES", True):
                self.assertEqual(load_all(), frames)

    def test_copies_and_pickles(self) -> None:
        with Image.open("clip.frac") as clip, Image.open(STILL) as still:
            clip.seek(2)
            pairs = [(copy.deepcopy(clip), copy.deepcopy(still)),
                     pickle.loads(pickle.dumps((clip, still)))]
        frames = list(Reader("clip.frac"))
        for clip, still in pairs:
            self.assertTrue(np.array_equal(still.convert("RGB"), read(STILL)))
            self.assertEqual((still.tell(), clip.tell(), clip.n_frames), (0, 2, 5))
            self.assertTrue(np.array_equal(clip, frames[2]))
            clip.seek(4)
            self.assertTrue(np.array_equal(clip, frames[4]))
            clip.close()

    def test_the_decoder_is_let_go(self) -> None:
        ways: list[tuple[Path | str, Callable[[Image.Image], object]]] = [
            (STILL, lambda image: image.thumbnail((9, 9))),
            ("clip.frac", lambda image: image.close()),
            ("clip.frac", lambda image: image.__exit__(None, None, None))]
        for name, finish in ways:
            image = Image.open(name)
            with patch.object(Reader, "close", autospec=True, side_effect=Reader.close) as close:
                finish(image)
            close.assert_called()

    def test_text_stays_text(self) -> None:
        with Image.open("texts.frac") as image:
            self.assertEqual((image.info["text"]["transparency"], image.info["text"]["dpi"]),
                             ("none", "high"))
            self.assertEqual(image.convert("RGBA").getextrema()[3], (255, 255))
            self.assertEqual(ImageOps.exif_transpose(image).size, image.size)
            image.save(io.BytesIO(), "PNG")

    def test_each_frame_keeps_to_the_limits(self) -> None:
        with Image.open("large-group.frac") as image:
            self.assertRaises(Image.DecompressionBombError, image.thumbnail, (64, 64))
        data = encode([np.zeros((8, 8), "u1"), np.zeros((64, 64), "u1")])
        with patch.object(Image, "MAX_IMAGE_PIXELS", 3000):
            self.assertWarns(Image.DecompressionBombWarning, Image.open(io.BytesIO(data)).seek, 1)
        with patch.object(Image, "MAX_IMAGE_PIXELS", 100):
            image = Image.open(io.BytesIO(data))
            self.assertRaises(Image.DecompressionBombError, image.seek, 1)
            self.assertEqual(np.asarray(image).shape, (8, 8))


if __name__ == "__main__":
    unittest.main()
