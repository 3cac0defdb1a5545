"""Pictures, and files of them as programs save them, for the tests of the tools and of Python."""

import struct
import zlib
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageCms

Array = NDArray[Any]

ORIENTATION, COPYRIGHT = 0x0112, 0x8298
XMP = '<x:xmpmeta xmlns:x="adobe:ns:meta/"><a xmlns:tiff="t" tiff:Orientation="6"/></x:xmpmeta>'
ADAM7 = ((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2),
         (0, 1, 1, 2))


def picture(channels: int = 3, most: int = 255, seed: int = 0, width: int = 37,
            height: int = 75) -> Array:
    """Waves with a little noise. It is taller than a strip of rows, and fills no block."""
    y, x, c = np.ogrid[:height, :width, :channels]
    noise = np.random.default_rng(seed).random((height, width, channels))
    values = 0.49 + 0.49 * np.sin(x / (7 + 2 * c) + y / (15 - 2 * c) + c + seed) + 0.02 * noise
    return np.asarray(np.round(values * most), "u2" if most > 255 else "u1")


def decibels(a: Any, b: Any) -> float:
    first, second = np.squeeze(np.asarray(a, float)), np.squeeze(np.asarray(b, float))
    assert first.shape == second.shape, (first.shape, second.shape)
    return float(10 * np.log10(255 ** 2 / max(np.mean((first - second) ** 2), 1e-9)))


def exif(orientation: int) -> bytes:
    tags = Image.Exif()
    tags[ORIENTATION], tags[COPYRIGHT] = orientation, "Ann"
    return bytes(tags.tobytes())


def rgb_profile(padding: int = 0) -> bytes:
    """Padded with noise, it takes several of a JPEG's segments."""
    profile = bytes(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    profile += np.random.default_rng(0).bytes(padding)
    return struct.pack(">I", len(profile)) + profile[4:]


def cmyk_profile() -> bytes:
    """Of a press whose three inks are all grey, so that its use shows."""
    ramp = bytes(range(256))
    corners = b"".join(bytes((0 if k else 255 - 70 * (c + m + y), 128, 128))
                       for c, m, y, k in product((0, 1), repeat=4))
    table = (struct.pack(">4s4x4B9I", b"mft1", 4, 3, 2, 0, *np.eye(3, dtype=int).ravel() << 16)
             + 4 * ramp + corners + 3 * ramp)
    return struct.pack(">I4xI12s12x4s28x3I48xI4sII", 144 + len(table), 0x02100000, b"prtrCMYKLab ",
                       b"acsp", 0xF6D6, 0x10000, 0xD32D, 1, b"A2B0", 144, len(table)) + table


def pack_rows(pixels: Array, bits: int) -> list[bytes]:
    """Each row's samples from the highest bit on, as PNG and a big-endian TIFF have them."""
    digits = pixels.reshape(len(pixels), -1, 1).astype(int) >> np.arange(bits)[::-1] & 1
    return [np.packbits(row.ravel()).tobytes() for row in digits]


def chunk(name: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def png(pixels: Array, bits: int = 8, before: bytes = b"", after: bytes = b"",
        interlaced: bool = False) -> bytes:
    """before and after are chunks around the pixels. With a PLTE, those are indices."""
    height, width, channels = pixels.shape
    kind = 3 if b"PLTE" in before else (0, 4, 2, 6)[channels - 1]
    passes = [pixels[y::dy, x::dx] for x, y, dx, dy in ADAM7] if interlaced else [pixels]
    rows = b"".join(b"\0" + row for part in passes for row in pack_rows(part, bits))
    return (b"\x89PNG\r\n\x1a\n"
            + chunk(b"IHDR", struct.pack(">2I5B", width, height, bits, kind, 0, 0, interlaced))
            + before + chunk(b"IDAT", zlib.compress(rows)) + after + chunk(b"IEND", b""))


def png_chunks(data: bytes) -> dict[bytes, bytes]:
    chunks, place = {}, 8
    while place < len(data):
        size, name = struct.unpack_from(">I4s", data, place)
        chunks[name] = data[place + 8:place + 8 + size]
        place += 12 + size
    return chunks


def tiff(*pages: tuple[Array, int, Any], planar: bool = False) -> bytes:
    """Each page is its pixels, their bits, and tags beyond those of a plain grey or RGB page."""
    out, link = bytearray(b"MM\0*\0\0\0\0"), 4
    for pixels, bits, extra in pages:
        height, width, channels = pixels.shape
        parts = [pixels[..., c] for c in range(channels)] if planar else [pixels]
        strips = [b"".join(pack_rows(part, bits)) for part in parts]
        tags: dict[int, list[int] | bytes] = {
            256: [width], 257: [height], 258: [bits] * channels, 262: [1 + (channels > 2)],
            273: [len(out) + i * len(strips[0]) for i in range(len(strips))], 277: [channels],
            279: [len(strip) for strip in strips], 284: [1 + planar], **extra}
        out += b"".join(strips)
        entries = b""
        for tag, value in sorted(tags.items()):
            if isinstance(value, bytes):
                kind, data = 2, value
            else:
                kind, code = (4, "I") if tag in (254, 273, 279) else (3, "H")
                data = struct.pack(f">{len(value)}{code}", *value)
            entries += struct.pack(">HHI4s", tag, kind, len(value),
                                   data if len(data) <= 4 else struct.pack(">I", len(out)))
            out += data
        out[link:link + 4] = struct.pack(">I", len(out))
        out += struct.pack(">H", len(tags)) + entries + bytes(4)
        link = len(out) - 4
    return bytes(out)
