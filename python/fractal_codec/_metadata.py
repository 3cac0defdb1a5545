"""What a frame says of itself, in the forms that a .frac file has for it."""

import re
import struct
from collections.abc import Mapping
from typing import Any, TypedDict

from ._library import FractalError

EXIF_PREFIX = b"Exif\0\0"  # JPEG's, which Pillow keeps
XMP_NAME = "XML:com.adobe.xmp"
RESOLUTION_NAME = "resolution"

_ORIENTATION_TAG = 0x0112
_INTEGER_FORMATS = {3: "H", 4: "I"}  # by EXIF's types
_ENTRY_SIZE = 12


class Metadata(TypedDict, total=False):
    """The keywords that describe a frame. Each may be left out.

    depth          10 or 12, for uint16 values that stay below 1024 or 4096
    premultiplied  the colours have been multiplied by alpha
    primaries, transfer
                   as ITU-T H.273 numbers them
    orientation    from the array to upright, as EXIF numbers it; by default, exif's own
    dpi            across and down, before rotation
    icc_profile    bytes
    exif           bytes, with or without JPEG's prefix
    text           names and values
    """

    depth: int
    premultiplied: bool
    primaries: int
    transfer: int
    orientation: int
    dpi: tuple[float, float]
    icc_profile: bytes
    exif: bytes
    text: Mapping[str, str]


def take_metadata(keywords: dict[str, Any], *others: str) -> dict[str, Any]:
    """Remove those that are no options of the encoder. exif is one if it is a flag or a word."""
    return {name: keywords.pop(name) for name in (*Metadata.__annotations__, *others)
            if name in keywords and (name != "exif" or not isinstance(keywords[name], (int, str)))}


def take_orientation(exif: bytes) -> tuple[bytes, int]:
    """EXIF without its prefix and saying that it is upright, and the orientation that it had."""
    data = bytearray(exif.removeprefix(EXIF_PREFIX))
    order = "<" if data.startswith(b"I") else ">"
    try:
        start, = struct.unpack_from(order + "I", data, 4)
        count, = struct.unpack_from(order + "H", data, start)
        for entry in range(start + 2, start + 2 + count * _ENTRY_SIZE, _ENTRY_SIZE):
            tag, kind = struct.unpack_from(order + "HH", data, entry)
            if tag == _ORIENTATION_TAG and kind in _INTEGER_FORMATS:
                orientation, = struct.unpack_from(order + _INTEGER_FORMATS[kind], data, entry + 8)
                struct.pack_into(order + _INTEGER_FORMATS[kind], data, entry + 8, 1)
                return bytes(data), orientation if 1 <= orientation <= 8 else 1
    except struct.error:
        pass  # EXIF that is cut short is kept as it is
    return bytes(data), 1


def make_xmp_upright(xmp: str) -> str:
    return re.sub(r"""(tiff:Orientation\s*(?:=\s*["']|>)\s*)\d""", r"\g<1>1", xmp)


def parse_resolution(text: str) -> tuple[float, float] | None:
    number = r"(\d+(?:\.\d+)?(?:e[-+]\d+)?)"
    match = re.fullmatch(f"{number}x{number} dpi", text)
    return (float(match[1]), float(match[2])) if match else None


def pack_text(text: Mapping[str, str], prefix: str = "") -> bytes:
    for name, value in text.items():
        if not (isinstance(name, str) and isinstance(value, str) and name) or "\0" in name + value:
            raise FractalError(f"The text {name!r} needs a name and a value that are strings "
                               "without zero bytes")
    return "".join(f"{prefix}{name}\0{value}\0" for name, value in text.items()).encode()
