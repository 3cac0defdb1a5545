"""Writing with the installed Python package."""

import io
import os
import signal
import threading
import unittest
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageCms, ImageOps, ImageSequence

import fractal_codec.pillow  # noqa: F401
from fractal_codec import FractalError, Reader, Writer, encode, read, write
from samples import (COPYRIGHT, ORIENTATION, XMP, cmyk_profile, decibels, exif, picture,
                     rgb_profile)

RGB = picture()


def reopened(image: Image.Image, kind: str = "FRACTAL", **options: Any) -> Any:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return Image.open(file)


class Arrays(unittest.TestCase):
    def test_quality_follows_crf(self) -> None:
        write("fine.frac", RGB, crf=10)
        write(Path("rough.frac"), RGB, crf=40)
        self.assertGreater(decibels(read("fine.frac"), RGB), decibels(read("rough.frac"), RGB) + 5)
        self.assertGreater(decibels(read("rough.frac"), RGB), 24)
        self.assertEqual(Path("fine.frac").read_bytes(), encode(RGB, crf=10, threads=1))

    def test_any_layout_in_memory(self) -> None:
        deep = picture(4, 65535)
        for pixels in (RGB[::-1, ::2, ::-1], np.asfortranarray(RGB), RGB[..., 0].T, deep,
                       deep.astype(">u2"), deep[..., 0], RGB[:1, :1]):
            np.testing.assert_array_equal(read(encode(pixels, lossless=True)), pixels)
        np.testing.assert_array_equal(read(encode(RGB[..., :2], lossless=True)),
                                      RGB[..., [0, 0, 0, 1]])
        np.testing.assert_array_equal(read(encode(RGB > 99, lossless=True)), 255 * (RGB > 99))
        with Reader(encode(deep[..., 0] >> 4, depth=12, lossless=True)) as reader:
            self.assertEqual(reader.info.depth, 12)
            np.testing.assert_array_equal(reader.planes()[0], deep[..., 0] >> 4)

    def test_stacks(self) -> None:
        colour = np.stack([picture(seed=seed) for seed in range(5)])
        for stack, given in ((colour, colour), (colour[..., 0], colour[..., 0]),
                             (colour, list(colour)), (colour, iter(colour))):
            with Reader(encode(given, lossless=True, cube=4, framerate=10)) as reader:
                np.testing.assert_array_equal(list(reader), stack)
                self.assertAlmostEqual(reader.info.duration, 0.5)

    def test_metadata(self) -> None:
        profile = rgb_profile()
        with Reader(encode(RGB, lossless=True, icc_profile=profile, exif=exif(6), transfer=8,
                           text={"Title": "木"}, tags={"artist": "Ann"})) as reader:
            np.testing.assert_array_equal(reader.pixels(), np.rot90(RGB, -1))
            self.assertEqual((reader.icc_profile, reader.exif), (profile, exif(1)[6:]))
            self.assertEqual(reader.text, {"Title": "木", "artist": "Ann"})
            self.assertEqual(reader.info.transfer, 8)

    def test_a_failure_names_its_cause_and_keeps_the_old_file(self) -> None:
        Path("old.frac").write_bytes(b"old")
        names = sorted(os.listdir())
        cases: list[tuple[Any, dict[str, Any], str]] = [
            (RGB / 255, {}, "float64"), (RGB.astype("i2"), {}, "int16"), (RGB[:0], {}, "shape"),
            (RGB.ravel(), {}, "shape"), ([RGB, RGB / 2], {}, "float64"), ([], {}, "frame"),
            (picture(1, 65535), {"depth": 12}, "does not fit"), (RGB, {"crv": 9}, "crv"),
            (RGB, {"crf": 999}, "crf"), (RGB, {"crf": 9, "lossless": True}, "lossless"),
            (RGB, {"text": {"a": "\0"}}, "zero bytes"), (RGB, {"max_pixels": 9}, "limit"),
            (Image.new("P", (9, 9)), {}, "save")]
        for pixels, keywords, cause in cases:
            with self.assertRaisesRegex(FractalError, cause):
                write("old.frac", pixels, **keywords)
        self.assertEqual((sorted(os.listdir()), Path("old.frac").read_bytes()), (names, b"old"))
        self.assertRaisesRegex(FileNotFoundError, "none/a.frac", write, "none/a.frac", RGB)

    def test_a_writer_outlives_a_refused_frame(self) -> None:
        with Writer("two.frac", lossless=True) as writer:
            writer.add(RGB)
            self.assertRaises(FractalError, writer.add, RGB, orientation=9)
            writer.add(RGB[..., 0])
        self.assertEqual([frame.shape for frame in Reader("two.frac")], [RGB.shape, RGB.shape[:2]])
        self.assertRaisesRegex(FractalError, "closed", writer.add, RGB)

    def test_progress_and_cancelling(self) -> None:
        seen: list[float] = []
        encode([RGB, RGB], progress=seen.append)
        self.assertEqual((seen, seen[-1]), (sorted(seen), 2))
        with self.assertRaises(ZeroDivisionError):
            write("none.frac", RGB, progress=lambda done: 1 / 0)

        heard = threading.Event()

        def on_interrupt(*_: object) -> None:
            heard.set()
            raise KeyboardInterrupt

        def press_ctrl_c(done: float) -> None:
            while not heard.is_set():
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
                heard.wait(1)

        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, on_interrupt))
        self.assertRaises(KeyboardInterrupt, write, "none.frac", RGB, progress=press_ctrl_c)
        self.assertFalse([name for name in os.listdir() if name.startswith((".", "none"))])


class Pillow(unittest.TestCase):
    def test_save_by_name(self) -> None:
        Image.fromarray(RGB).save("a.frac", crf=28, optimize=True)
        self.assertEqual(Path("a.frac").read_bytes(), encode(RGB, crf=28))
        self.assertRaisesRegex(FractalError, "give crf", Image.fromarray(RGB).save, "b.frac",
                               quality=9)

    def test_modes(self) -> None:
        rgba = Image.fromarray(picture(4))
        keyed = rgba.convert("RGB").quantize(9)
        keyed.info["transparency"] = 3
        for image in (*map(rgba.convert, ("1", "L", "LA", "RGB", "RGBA")), rgba.quantize(99), keyed,
                      rgba.convert("RGB").quantize(99)):
            np.testing.assert_array_equal(reopened(image, lossless=True).convert("RGBA"),
                                          image.convert("RGBA"))
        deep = picture(1, 65535)[..., 0]
        for values in (deep, deep.astype(">u2"), deep.astype("i4")):
            np.testing.assert_array_equal(reopened(Image.fromarray(values), lossless=True), deep)
        for image in (Image.new("F", (9, 9)), Image.new("I", (9, 9), -1),
                      Image.new("CMYK", (9, 9))):
            self.assertRaises(FractalError, reopened, image, lossless=True)

    def test_cmyk_goes_by_its_profile(self) -> None:
        inks = Image.frombytes("CMYK", (37, 75), (picture(4) // 2).tobytes())
        right = ImageCms.profileToProfile(inks, io.BytesIO(cmyk_profile()),
                                          ImageCms.createProfile("sRGB"), outputMode="RGB")
        self.assertGreater(decibels(reopened(inks, crf=8, icc_profile=cmyk_profile()), right), 38)

    def test_a_photograph_keeps_its_metadata(self) -> None:
        profile = rgb_profile()
        photo = reopened(Image.fromarray(RGB), "JPEG", exif=exif(6), icc_profile=profile,
                         dpi=(300, 150))
        upright = ImageOps.exif_transpose(photo)
        image = reopened(reopened(photo, lossless=True, xmp=XMP), lossless=True)
        np.testing.assert_array_equal(ImageOps.exif_transpose(image), upright)
        self.assertEqual((image.info["icc_profile"], image.info["dpi"]), (profile, (150, 300)))
        self.assertEqual(dict(image.getexif()), {ORIENTATION: 1, COPYRIGHT: "Ann"})
        self.assertEqual(image.info["xmp"], XMP.replace("6", "1").encode())
        for stripped in (b"", None, False):
            image = reopened(photo, exif=stripped, icc_profile=None)
            self.assertEqual((image.size, image.info.keys()), (upright.size, {"dpi"}))
        self.assertEqual(reopened(photo, exif=photo.getexif()).getexif()[COPYRIGHT], "Ann")

    def test_save_all(self) -> None:
        frames = [Image.fromarray(picture(seed=seed)) for seed in range(4)]
        durations = [100, 20, 500, 20]
        gif = reopened(frames[0], "GIF", save_all=True, append_images=frames[1:],
                       duration=durations)
        for image, right in (
                (reopened(frames[0], save_all=True, append_images=iter(frames[1:]),
                          duration=durations,
                          loop=0, lossless=True), frames),
                (reopened(gif, save_all=True, lossless=True),
                 [frame.convert("RGB") for frame in ImageSequence.Iterator(gif)])):
            got = [frame.copy() for frame in ImageSequence.Iterator(image)]
            self.assertEqual([frame.info["duration"] for frame in got], durations)
            self.assertEqual([frame.convert("RGB").tobytes() for frame in got],
                             [frame.tobytes() for frame in right])
        self.assertEqual(reopened(gif).n_frames, 1)
        self.assertRaisesRegex(FractalError, "more frames", reopened, gif, save_all=True,
                               duration=[9])


if __name__ == "__main__":
    unittest.main()
