"""fractalenc and fractaldec, which tools.sh puts on the PATH."""

import io
import os
import pty
import resource
import signal
import struct
import subprocess
import tempfile
import termios
import time
import unittest
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageCms, ImageOps, ImageSequence

from samples import (COPYRIGHT, ORIENTATION, XMP, Array, chunk, cmyk_profile, decibels, exif,
                     pack_rows, picture, png, png_chunks, rgb_profile, tiff)

RGB = picture()


def saved(image: Image.Image, kind: str, **options: Any) -> bytes:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def as_rgba(pixels: Array, most: int) -> Array:
    """As fractaldec --rgba16 gives it."""
    wide = (pixels.astype(int) * 65535 + most // 2) // most
    colour = wide[..., :3] if wide.shape[2] > 2 else wide[..., [0, 0, 0]]
    alpha = np.full(wide.shape[:2], 65535) if wide.shape[2] % 2 else wide[..., -1]
    return np.dstack([colour, alpha])


def files() -> list[str]:
    return sorted(str(path) for path in Path().rglob("*") if path.is_file())


def has_open(process: int, name: str) -> bool:
    with suppress(OSError):  # descriptors come and go
        return any(link.samefile(name) for link in Path(f"/proc/{process}/fd").iterdir())
    return False


def read_screen(screen: int, terminal: int) -> bytes:
    os.write(terminal, b"\0")
    shown = b""
    while not shown.endswith(b"\0"):
        shown += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    return shown


class Case(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def call(self, *command: str, status: int = 0, **options: Any) -> str:
        """Returns standard error, and leaves standard output in self.output."""
        done = subprocess.run(command, capture_output=True, check=False, **options)
        self.assertEqual(done.returncode, status, done.stderr)
        self.output: bytes = done.stdout
        return str(done.stderr.decode())

    def code(self, data: bytes, *options: str, says: str = "") -> None:
        Path("in").write_bytes(data)
        said = self.call("fractalenc", "-q", "-f", "--verify", *options, "in", "a.frac")
        if says:
            self.assertIn(says, said)
        else:
            self.assertEqual(said, "")

    def keeps(self, data: bytes, *frames: Array, most: int = 255, says: str = "") -> None:
        self.code(data, "--lossless", says=says)
        self.call("fractaldec", "--rgba16", "a.frac", "-")
        np.testing.assert_allclose(  # stretching 10 or 12 bits to 16 may round either way
            np.frombuffer(self.output, "u2"),
            np.concatenate([as_rgba(frame, most).ravel() for frame in frames]),
            rtol=0, atol=int(65535 % most > 0))

    def refuses(self, data: bytes, cause: str, *options: str) -> None:
        Path("in").write_bytes(data)
        before = files()
        self.assertRegex(self.call("fractalenc", *options, "in", "bad.frac", status=1),
                         f"^fractalenc: in: .*{cause}.*\n$")
        self.assertEqual(files(), before)

    def decoded(self, *options: str, name: str = "out.png") -> Any:
        self.call("fractaldec", *options, "a.frac", name)
        image = Image.open(io.BytesIO(Path(name).read_bytes()))
        image.load()
        return image

    def described(self) -> dict[str, str]:
        self.call("fractaldec", "a.frac")
        return dict(line.split("=") for line in self.output.decode().split())


class Png(Case):
    def test_depths_and_channels(self) -> None:
        kinds = [(1, 1), (1, 2), (1, 4), *((c, bits) for c in (1, 2, 3, 4) for bits in (8, 16))]
        for channels, bits in kinds:
            pixels = picture(channels, 2 ** bits - 1)
            for interlaced in (False, True):
                with self.subTest(channels=channels, bits=bits, interlaced=interlaced):
                    self.keeps(png(pixels, bits, interlaced=interlaced), pixels, most=2 ** bits - 1)

    def test_palettes_and_transparency(self) -> None:
        indices, colours = picture(1, 15), picture(4)[:16, 0]
        colours[9:, 3] = 255
        palette = chunk(b"PLTE", colours[:, :3].tobytes())
        self.keeps(png(indices, 4, palette), colours[indices[..., 0], :3])
        self.keeps(png(indices, 4, palette + chunk(b"tRNS", colours[:9, 3].tobytes()),
                       interlaced=True), colours[indices[..., 0]])
        self.keeps(png(indices, 4, chunk(b"tRNS", b"\0\7")),
                   np.dstack([indices, 15 * (indices != 7)]), most=15)

    def test_colour_tags_come_back(self) -> None:
        p3 = struct.pack(">8I", 31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000)
        hdr = {b"cICP": bytes((9, 16, 0, 1)), b"cLLI": struct.pack(">2I", 9_000_000, 4_000_000),
               b"mDCV": struct.pack(">8H2I", 35400, 14600, 8500, 39850, 6550, 2300, 15635, 16450,
                                    10_000_000, 50)}
        for chunks, tags in (({b"sRGB": b"\0"}, ("1", "13")), (hdr, ("9", "16")),
                             ({b"gAMA": struct.pack(">I", 100000), b"cHRM": p3}, ("12", "8"))):
            self.keeps(png(RGB, before=b"".join(chunk(*item) for item in chunks.items())), RGB)
            self.assertEqual((self.described()["primaries"], self.described()["transfer"]), tags)
            self.decoded()
            self.assertLessEqual(chunks.items(), png_chunks(Path("out.png").read_bytes()).items())

    def test_an_odd_gamma_becomes_a_profile(self) -> None:
        grey = np.full((8, 8, 3), 128)
        self.keeps(png(grey, before=chunk(b"gAMA", struct.pack(">I", round(1e5 / 1.8)))), grey)
        image = self.decoded()
        shown = ImageCms.profileToProfile(image, io.BytesIO(image.info["icc_profile"]),
                                          ImageCms.createProfile("sRGB"))
        self.assertAlmostEqual(shown.getpixel((0, 0))[1], 146, delta=1)

    def test_metadata_before_and_after_the_pixels(self) -> None:
        profile = rgb_profile()
        before = (chunk(b"iCCP", b"a\0\0" + zlib.compress(profile))
                  + chunk(b"pHYs", struct.pack(">2IB", 11811, 5906, 1))
                  + chunk(b"tEXt", "Größe\0café".encode("latin-1")))
        after = chunk(b"iTXt", "Title\0\0\0\0\0木".encode()) + chunk(b"eXIf", exif(8)[6:])
        self.keeps(png(RGB, 8, before, after), np.rot90(RGB))
        image = self.decoded()
        self.assertEqual(image.info["icc_profile"], profile)
        self.assertEqual(image.text, {"Größe": "café", "Title": "木"})
        self.assertEqual([round(dpi) for dpi in image.info["dpi"]], [150, 300])
        self.assertEqual(dict(image.getexif()), {ORIENTATION: 1, COPYRIGHT: "Ann"})

    def test_losses_are_named(self) -> None:
        self.keeps(png(RGB, before=chunk(b"caBX", b"123")), RGB, says="Left out: the chunk caBX")
        self.keeps(png(RGB) + b"more", RGB, says="Left out: 4 bytes after the picture")

    def test_what_cannot_be_whole_is_refused(self) -> None:
        data, image = png(RGB), Image.fromarray(RGB)
        self.refuses(data[:-40], "cut short")
        self.refuses(data[:200] + bytes([data[200] ^ 1]) + data[201:], "damaged")
        self.refuses(saved(image, "PNG", save_all=True, append_images=[image.rotate(9)]),
                     "animated")
        huge = chunk(b"IHDR", struct.pack(">2I5B", 30000, 30000, 16, 6, 0, 0, 1))
        self.refuses(data[:8] + huge + data[33:], "more than the limit")


class Jpeg(Case):
    def test_kinds(self) -> None:
        for mode, subsampling, layout in (("RGB", 2, "yuv420"), ("RGB", 1, "yuv422"),
                                          ("RGB", 0, "yuv444"), ("L", 0, "gray")):
            data = saved(Image.fromarray(RGB).convert(mode), "JPEG", quality=90,
                         subsampling=subsampling, progressive=subsampling == 1)
            self.code(data, "--lossless")
            self.assertEqual(self.described()["layout"], layout)
            self.assertGreater(decibels(self.decoded(), Image.open(io.BytesIO(data))), 48)

    def test_each_rotation(self) -> None:
        for orientation in range(1, 9):
            data = saved(Image.fromarray(RGB), "JPEG", exif=exif(orientation))
            self.code(data, "--crf", "10")
            self.assertGreater(decibels(ImageOps.exif_transpose(self.decoded()),
                                        ImageOps.exif_transpose(Image.open(io.BytesIO(data)))), 38)

    def test_metadata(self) -> None:
        profile = rgb_profile(140_000)
        data = saved(Image.fromarray(RGB), "JPEG", exif=exif(6), icc_profile=profile,
                     dpi=(300, 300))
        xmp = b"http://ns.adobe.com/xap/1.0/\0" + XMP.encode()
        data = data[:20] + b"\xff\xe1" + struct.pack(">H", len(xmp) + 2) + xmp + data[20:]
        self.code(data)
        image = self.decoded()
        self.assertEqual((image.size, image.info["icc_profile"]), ((75, 37), profile))
        self.assertEqual(image.getexif()[COPYRIGHT], "Ann")
        self.assertEqual(image.text["XML:com.adobe.xmp"], XMP.replace("6", "1"))
        self.code(data, "--exif", "0")
        image = self.decoded()
        self.assertEqual((image.size, image.text, dict(image.getexif())), ((75, 37), {}, {}))
        self.assertEqual(round(image.info["dpi"][0]), 300)

    def test_cmyk(self) -> None:
        inks = Image.frombytes("CMYK", (37, 75), (picture(4) // 2).tobytes())
        self.code(saved(inks, "JPEG", quality=98), "--crf", "8", says="without a profile")
        left = 1 - np.asarray(inks) / 255
        self.assertGreater(decibels(self.decoded(), 255 * left[..., :3] * left[..., 3:]), 38)
        data = saved(inks, "JPEG", quality=98, icc_profile=cmyk_profile())
        self.code(data, "--crf", "8", says="by its profile")
        right = ImageCms.profileToProfile(inks, io.BytesIO(cmyk_profile()),
                                          ImageCms.createProfile("sRGB"), outputMode="RGB")
        self.assertGreater(decibels(self.decoded(), right), 38)
        self.refuses(data, "CMYK.*do not allow", "--lossless")

    def test_damage(self) -> None:
        data = saved(Image.fromarray(RGB), "JPEG", quality=95)
        self.refuses(data[:-300], "cut short")
        self.refuses(data[:-300] + data[-2:], "premature end")


class Tiff(Case):
    def test_storage(self) -> None:
        for bits, planar, options in (
                (8, False, "-c lzw:2 -r 7"), (16, False, "-t -w 16 -l 32 -c zip -L"),
                (16, True, "-8 -c zip -r 20"), (8, True, "-t -w 32 -l 16 -c packbits"),
                (8, False, "-t -w 256 -l 256")):
            pages = [picture(4, 2 ** bits - 1, seed) for seed in range(3)]
            Path("plain.tif").write_bytes(tiff(*((page, bits, {338: [2]}) for page in pages),
                                               planar=planar))
            self.call("tiffcp", *options.split(), "plain.tif", "stored.tif")
            with self.subTest(options):
                self.keeps(Path("stored.tif").read_bytes(), *pages, most=2 ** bits - 1)

    def test_samples(self) -> None:
        for channels, bits in ((1, 1), (1, 4), (1, 12), (3, 10), (2, 16)):
            most = 2 ** bits - 1
            pixels = picture(channels, most)
            self.keeps(tiff((pixels, bits, {338: [2]} if channels == 2 else {})), pixels, most=most)
        self.keeps(tiff((picture(1, 1), 1, {262: [0]})), 1 - picture(1, 1), most=1)
        self.keeps(tiff((RGB, 8, {ORIENTATION: [6]})), np.rot90(RGB, -1))

    def test_palettes(self) -> None:
        indices, deep = picture(1, 15), picture(3, 65535)[:16, 0]
        for stored, colours, most in ((deep, deep, 65535), *(
                (deep // 256 * factor, deep // 256, 255) for factor in (1, 256, 257))):
            self.keeps(tiff((indices, 4, {262: [3], 320: list(stored.T.ravel())})),
                       colours[indices[..., 0]], most=most)

    def test_other_colours(self) -> None:
        Path("plain.tif").write_bytes(tiff((RGB, 8, {})))
        self.call("tiffcp", "-c", "jpeg:95", "-r", "16", "plain.tif", "stored.tif")
        self.code(Path("stored.tif").read_bytes(), "--lossless")
        self.assertGreater(decibels(self.decoded(), RGB), 32)
        luma = np.asarray(Image.fromarray(RGB).convert("YCbCr"))
        inks = np.dstack([255 - RGB, np.zeros_like(RGB[..., 0])])
        for data in (tiff((luma, 8, {262: [6], 530: [1, 1]})), tiff((inks, 8, {262: [5]}))):
            self.code(data, "--crf", "4", says="turned into RGB")
            self.assertGreater(decibels(self.decoded(), RGB), 40)

    def test_lab(self) -> None:
        lab = np.array([[[54.29, 80.81, 69.89], [53.59, 0, 0], [29.57, 68.30, -112.03]]])
        for bits in (8, 16):
            stored = np.round(lab * ((2 ** bits - 1) / 100, 2 ** (bits - 8), 2 ** (bits - 8)))
            self.code(tiff((stored, bits, {262: [8]})), "--crf", "0", says="Lab is turned")
            np.testing.assert_allclose(self.decoded("--rgba"),
                                       [[[255, 0, 0], [128, 128, 128], [0, 0, 255]]], atol=4)

    def test_pages_that_differ_stay_as_they_are(self) -> None:
        small, deep = picture(1, 255, 1, 9, 5), picture(3, 65535)
        data = tiff((RGB, 8, {}), (small, 8, {254: [1]}), (small, 8, {}), (deep, 16, {}))
        self.keeps(data, RGB.astype(int) * 257, small.astype(int) * 257, deep, most=65535,
                   says="smaller copies")

    def test_no_part_passes_for_the_whole(self) -> None:
        data = tiff(*[(RGB, 8, {})] * 3)
        self.refuses(data[:len(data) * 5 // 6], "Page 3")
        for tags in ({270: b"ImageJ=1.54\nimages=9\n\0"}, {33629: [0] * 9},
                     {270: b'{"shape": [9, 75, 37, 3], "truncated": true}\0'}):
            self.refuses(tiff((RGB, 8, tags)), "9 slices")
        self.refuses(tiff((picture(5), 8, {338: [0, 0]})), "channels beyond", "--lossless")
        self.refuses(tiff((picture(1), 16, {339: [2]})), "signed samples")
        self.refuses(saved(Image.new("F", (9, 9)), "TIFF"), "floating-point")


class Pnm(Case):
    def test_kinds(self) -> None:
        bits, grey, deep = picture(1, 1), picture(1, 4095), picture(4, 65535)
        for header, body, pixels, most in (
                ("P1 37 75 ", "".join(map(str, bits.ravel())).encode(), 1 - bits, 1),
                ("P4\n# a note\n37 75\n", b"".join(pack_rows(bits, 1)), 1 - bits, 1),
                ("P2 37 75 4095\n", " ".join(map(str, grey.ravel())).encode(), grey, 4095),
                ("P5\r\n37 75\r\n4095\n", grey.astype(">u2").tobytes(), grey, 4095),
                ("P6 37 75 255\n", RGB.tobytes(), RGB, 255),
                ("P7\nWIDTH 37\nHEIGHT 75\nDEPTH 4\nMAXVAL 65535\nTUPLTYPE RGB_ALPHA\nENDHDR\n",
                 deep.astype(">u2").tobytes(), deep, 65535)):
            with self.subTest(header):
                data = header.encode() + body + b"\n"
                self.keeps(2 * data, pixels, pixels, most=most)
                self.refuses(data[:-9], "cut short")

    def test_nonsense(self) -> None:
        self.refuses(b"P5 1 1 15\n\xff", "above the PNM's largest")
        self.refuses(b"P5 0 1 255\n", "0x1 pixels")
        self.refuses(b"P5 1 1 0\n", "largest value")
        for data in (b"Plain text", b"GIF89a", b"Important", b"\xff\xfe", b"\0", b"Yes"):
            self.refuses(data, "Not a PNG, JPEG")
        self.refuses(b"", "empty")


class Files(Case):
    def setUp(self) -> None:
        super().setUp()
        Path("a.png").write_bytes(png(RGB))

    def test_a_folder(self) -> None:
        Path("my photos/2024").mkdir(parents=True)
        for name in ("é 1.PNG", "-x.png", "2024/b.c.jpg", "._hidden.png", "notes.txt"):
            Path("my photos", name).write_bytes(png(RGB))
        Path("my photos/bad.png").write_bytes(png(RGB)[:99])
        Path("my photos/2024/loop").symlink_to("..")
        said = self.call("fractalenc", "--verify", "-o", "out", "my photos", status=1)
        self.assertIn("my photos/bad.png: The file is cut short", said)
        self.assertRegex(said, "3 coded, 1 failed, 2 of other kinds passed over.*\n$")
        self.assertEqual([name for name in files() if name.startswith("out")],
                         ["out/-x.frac", "out/2024/b.c.frac", "out/é 1.frac"])
        self.call("fractalenc", "--threads", "1", "--", "-x.png", cwd="my photos")
        self.assertEqual(Path("my photos/-x.frac").read_bytes(), Path("out/-x.frac").read_bytes())

    def test_nothing_is_overwritten_unasked(self) -> None:
        for name in ("a.frac", "b.png", "a.jpg"):
            Path(name).write_bytes(png(picture(seed=1)))
        self.assertIn("--force", self.call("fractalenc", "a.png", "a.frac", status=1))
        self.call("fractalenc", "a.png", "b.png", status=1)
        self.assertEqual({Path(name).read_bytes() for name in ("a.frac", "b.png")},
                         {png(picture(seed=1))})
        self.assertIn("output too", self.call("fractalenc", "-f", "a.frac", "./a.frac", status=1))
        Path("a.frac").chmod(0o600)
        self.assertIn("a.jpg: a.frac is the output of a.png",
                      self.call("fractalenc", "-f", "--lossless", "a.png", "a.jpg", status=1))
        self.assertTrue(np.array_equal(self.decoded(), RGB))
        self.assertEqual(Path("a.frac").stat().st_mode & 0o777, 0o600)

    def test_a_stack_of_files(self) -> None:
        Path("b.png").write_bytes(png(picture(seed=1)))
        self.assertIn("--stack", self.call("fractalenc", "a.png", "b.png", "a.frac", status=2))
        self.call("fractalenc", "--stack", "--max-error=2", "--verify", "a.png", "b.png", "a.frac")
        error = np.asarray(self.decoded("--frame", "1"), int) - picture(seed=1)
        self.assertEqual(np.abs(error).max(), 2)

    def test_wrong_usage(self) -> None:
        for arguments, cause in (("--crf nine a.png", "crf"), ("-crf 9 a.png", "two dashes"),
                                 ("a.png --crf", "needs a value"), ("a.png out", "--output"),
                                 ("-", "name of an output"), ("--verify a.png -", "read back")):
            self.assertIn(cause, self.call("fractalenc", *arguments.split(), status=2))
        self.assertEqual(files(), ["a.png"])

    def test_a_full_disk(self) -> None:
        def limit() -> None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))

        self.call("fractalenc", "--lossless", "a.png")
        before = {name: Path(name).read_bytes() for name in files()}
        for command in ("fractalenc -f --lossless a.png a.frac", "fractaldec a.frac a.png",
                        "fractaldec a.frac a.tif", "fractaldec a.frac a.raw"):
            self.assertIn(f"{command.split()[-1]}: File too large",
                          self.call(*command.split(), status=1, preexec_fn=limit))
            self.assertEqual({name: Path(name).read_bytes() for name in files()}, before)

    def test_an_interrupt(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            with subprocess.Popen(["fractalenc", "-", "a.frac"], stdin=subprocess.PIPE,
                                  preexec_fn=lambda: signal.signal(number,
                                                                   signal.SIG_DFL)) as child:
                while len(files()) < 2 and child.poll() is None:
                    time.sleep(0.01)
                child.send_signal(number)
                self.assertEqual(child.wait(), -number)
            self.assertEqual(files(), ["a.png"])

    @unittest.skipUnless(Path("/proc/self/fd").is_dir(), "it needs /proc")
    def test_verification_can_fail(self) -> None:
        """The source is replaced while a stopped terminal holds up its first reading."""
        frame = b"P5 2 2 255\n1234"
        for later, cause in ((3 * frame + frame[:-1] + b"5", b"frame 3 is off by 1 at 1,1"),
                             (5 * frame, b"frame 4 is missing"), (3 * frame, b"fewer frames"),
                             (b"P5 1 4 255\n1234", b"another size")):
            Path("a.pgm").write_bytes(4 * frame)
            Path("later").write_bytes(later)
            screen, terminal = pty.openpty()
            termios.tcflow(terminal, termios.TCOOFF)
            with subprocess.Popen(["fractalenc", "--lossless", "--verify", "a.pgm", "a.frac"],
                                  stderr=terminal) as child:
                while child.poll() is None and not has_open(child.pid, "a.pgm"):
                    time.sleep(0.01)
                Path("later").replace("a.pgm")
                termios.tcflow(terminal, termios.TCOON)
            self.assertEqual((child.returncode, files()), (1, ["a.pgm", "a.png"]))
            self.assertIn(cause, read_screen(screen, terminal))

    def test_a_terminal_shows_progress(self) -> None:
        screen, terminal = pty.openpty()
        subprocess.run(["fractalenc", "a.png", "a.frac"], stderr=terminal, check=True)
        self.assertRegex(read_screen(screen, terminal), b"(?s)100%.*a.frac: \\d+ bytes")


class Decoding(Case):
    def test_a_stack_comes_back_as_a_tiff(self) -> None:
        pages = [picture(1, 65535, seed) for seed in range(3)]
        images = [Image.fromarray(page[..., 0]) for page in pages]
        self.code(saved(images[0], "TIFF", save_all=True, append_images=images[1:], dpi=(200, 100),
                        artist="Ann"), "--lossless", "--cube", "4")
        image = self.decoded(name="out.tif")
        self.assertEqual((image.info["dpi"], image.tag_v2[315]), ((200, 100), "Ann"))
        self.assertTrue(np.array_equal([np.array(page) for page in ImageSequence.Iterator(image)],
                                       np.squeeze(pages)))
        self.assertIn("--frame", self.call("fractaldec", "a.frac", "b.png", status=1))
        self.assertTrue(np.array_equal(self.decoded("--frame", "2"), pages[2][..., 0]))
        self.assertIn("no pipe", self.call("fractaldec", "--tiff", "a.frac", "-", status=1))

    def test_both_formats_keep_samples_and_profile(self) -> None:
        profile = rgb_profile()
        for pixels in (RGB, picture(4), picture(3, 65535)):
            most = np.iinfo(pixels.dtype).max
            self.code(png(pixels, most.bit_length(),
                          chunk(b"iCCP", b"a\0\0" + zlib.compress(profile))),
                      "--lossless")
            for name in ("out.png", "out.TIFF"):
                self.assertEqual(self.decoded(name=name).info["icc_profile"], profile)
                self.keeps(Path(name).read_bytes(), pixels, most=most)

    def test_scaling_keeps_the_printed_size(self) -> None:
        self.code(saved(Image.fromarray(RGB), "PNG", dpi=(100, 100)))
        self.assertEqual(round(self.decoded("--size", "74x0").info["dpi"][1]), 200)

    def test_a_thumbnail_has_no_exif(self) -> None:
        self.code(saved(Image.fromarray(RGB), "JPEG", exif=exif(6)))
        image = self.decoded("--thumbnail", "25", name="thumbnail")
        self.assertEqual((image.format, image.size, dict(image.getexif())), ("PNG", (25, 12), {}))
        self.assertEqual(self.decoded("--thumbnail", "256").size, (75, 37))


if __name__ == "__main__":
    unittest.main()
