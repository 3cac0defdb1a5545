"""An open file, and its frames as arrays."""

from __future__ import annotations

import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_size_t, c_void_p, memmove, string_at
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from . import _library as c
from ._library import FractalError, lib

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO
Pixels = NDArray[np.unsignedinteger[Any]]
Part = tuple[int, int, int, int]


@dataclass(frozen=True)
class Info:
    """As fractal_info in fractal.h. The size is upright, and times are in seconds."""

    width: int
    height: int
    orientation: int
    aspect_num: int
    aspect_den: int
    layout: str
    depth: int
    alpha: bool
    full_range: bool
    primaries: int
    transfer: int
    matrix: int
    frame: int
    frames: int
    cut_short: bool
    time: float
    frame_duration: float
    duration: float


def _contents(source: Source) -> bytes:
    if isinstance(source, (str, os.PathLike)):
        return Path(source).read_bytes()
    return bytes(source) if isinstance(source, (bytes, bytearray, memoryview)) else source.read()


def _checked(*numbers: int, bits: int = 31) -> tuple[int, ...]:
    """ctypes would let them wrap around."""
    for number in numbers:
        if not 0 <= number < 1 << bits:
            raise FractalError(f"{number} is negative or too large")
    return numbers


class Reader:
    """A still or a sequence, at one of its frames. Iterating gives the pixels of them all.

    With conceal, damage is hidden with a warning, instead of raising FractalError. The other
    settings are as in fractal.h, where 0 means the default.
    """

    def __init__(self, source: Source, *, threads: int = 0, conceal: bool = False,
                 max_pixels: int = 0, max_memory: int = 0) -> None:
        self._lock = threading.RLock()
        self._handle = c_void_p()
        self._data = _contents(source)
        self._check(lib.fractal_create(self._handle, c.Settings(
            *_checked(threads), conceal, *_checked(max_pixels, max_memory, bits=63))))
        self._check(lib.fractal_open(self._handle, self._data, len(self._data)))
        self._frames = self.info.frames

    def close(self) -> None:
        with self._lock:
            lib.fractal_destroy(self._handle)
            self._handle = c_void_p()

    def __del__(self) -> None:
        self.close()

    def __enter__(self) -> Reader:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __len__(self) -> int:
        return self._frames

    def __iter__(self) -> Iterator[Pixels]:
        self.seek(0)
        while True:
            yield self.pixels()
            with self._decoder() as handle:
                if self._check(lib.fractal_next(handle)) == c.END:
                    return

    @property
    def info(self) -> Info:
        raw = c.Info()
        with self._decoder() as handle:
            self._check(lib.fractal_describe(handle, raw))
        values = {field.name: bool(getattr(raw, field.name)) if str(field.type) == "bool"
                  else getattr(raw, field.name) for field in fields(Info)}
        values["layout"] = c.LAYOUTS[raw.layout]
        return Info(**values)

    @property
    def icc_profile(self) -> bytes:
        return self._metadata(c.METADATA_ICC)

    @property
    def exif(self) -> bytes:
        return self._metadata(c.METADATA_EXIF)

    @property
    def text(self) -> dict[str, str]:
        """The file's tags and the frame's text."""
        tags, text = (self._metadata(kind).decode(errors="replace").split("\0")
                      for kind in (c.METADATA_TAGS, c.METADATA_TEXT))
        return ({name[1:]: value for name, value in zip(tags[::2], tags[1::2])}
                | dict(zip(text[::2], text[1::2])))

    def seek(self, frame: int) -> None:
        with self._decoder() as handle:
            self._check(lib.fractal_seek(handle, *_checked(frame)))

    def pixels(self, width: int = 0, height: int = 0, *, part: Part | None = None,
               depth: int = 0, quick: bool = False, maps: bool = False,
               stored: bool = False) -> Pixels:
        """The upright frame, scaled to a size, as rows of grey, RGB or RGBA.

        A side of 0 keeps the shape. part is x, y, width and height in the scaled picture. depth
        is 8 for uint8 or 16 for uint16; by default, the least that loses nothing. maps enlarges
        by overlapping contractive maps, and stored by the fixed point of the stored ones.
        """
        info = self.info
        if depth not in (0, 8, 16):
            raise FractalError(f"The depth is {depth}, not 8 or 16")
        deep = (depth or info.depth) > 8
        flags = quick * c.VIEW_QUICK | maps * c.VIEW_MAPS | stored * c.VIEW_STORED
        rows, = self._draw(c.PIXELS_RGBA16 if deep else c.PIXELS_RGBA, deep, width, height, part,
                           flags)
        rgba = rows.reshape(len(rows), -1, 4)
        if info.alpha:
            return rgba
        return np.ascontiguousarray(rgba[..., 0] if info.layout == "gray" else rgba[..., :3])

    def planes(self, width: int = 0, height: int = 0, *, part: Part | None = None) -> list[Pixels]:
        """The frame as it was coded: not rotated, the layout's planes and then alpha."""
        return self._draw(c.PIXELS_PLANES, self.info.depth > 8, width, height, part, 0)

    def _draw(self, pixels: int, deep: bool, width: int, height: int, part: Part | None,
              flags: int) -> list[Pixels]:
        if part is not None and (len(part) != 4 or not part[2]):
            raise FractalError(f"The part {part} is not x, y, and a width and height above 0")
        view = c.View(pixels, *_checked(width, height, *(part or (0, 0, 0, 0))), flags)
        image = c.Image()
        arrays: list[Pixels] = []
        try:
            with self._decoder() as handle:
                self._check(lib.fractal_draw(handle, view, image))
            for plane in image.plane[:image.planes]:
                shape = (plane.height, plane.stride >> deep)
                arrays.append(np.empty(shape, "u2" if deep else "u1"))
                memmove(arrays[-1].ctypes.data, plane.data, arrays[-1].nbytes)
        finally:
            lib.fractal_image_free(image)
        return arrays

    def _metadata(self, kind: int) -> bytes:
        size = c_size_t()
        with self._decoder() as handle:
            address = lib.fractal_metadata(handle, kind, size)
            return string_at(address, size.value) if address else b""

    @contextmanager
    def _decoder(self) -> Iterator[c_void_p]:
        """ctypes lets other threads run during a call, and a decoder takes one at a time."""
        with self._lock:
            if not self._handle:
                raise FractalError("The file has been closed")
            yield self._handle

    def _check(self, result: int) -> int:
        message = lib.fractal_message(self._handle) if self._handle else b""
        if result < 0:
            raise FractalError((message or lib.fractal_error_text(result)).decode(),
                               c.ERRORS[-result])
        if message:
            warnings.warn(message.decode(), RuntimeWarning, stacklevel=3)
        return result


def read(source: Source, width: int = 0, height: int = 0, *, part: Part | None = None,
         depth: int = 0, quick: bool = False, maps: bool = False, stored: bool = False) -> Pixels:
    """A still, or the first frame of a sequence, as Reader.pixels() gives it."""
    with Reader(source) as reader:
        return reader.pixels(width, height, part=part, depth=depth, quick=quick, maps=maps,
                             stored=stored)
