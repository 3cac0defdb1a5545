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
from ._library import FractalError, checked, lib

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


class Reader:
    """A still or a sequence, at one of its frames. Iterating gives the pixels of them all.

    With conceal, damage is hidden with a warning, instead of raising FractalError. The other
    settings are as in fractal.h, where 0 means the default. A copy or a pickle has the file's
    bytes, and opens them anew at the same frame. texture=False leaves out the texture and grain
    that the decoder synthesises.
    """

    def __init__(self, source: Source, *, threads: int = 0, conceal: bool = False,
                 max_pixels: int = 0, max_memory: int = 0, max_samples: int = 0,
                 texture: bool = True) -> None:
        self._lock = threading.RLock()
        self._process = os.getpid()
        self._handle = c_void_p()
        self._settings = {"threads": threads, "conceal": conceal, "max_pixels": max_pixels,
                          "max_memory": max_memory, "max_samples": max_samples, "texture": texture}
        self._data = _contents(source)
        try:
            self._check(lib.fractal_create(self._handle, c.Settings(
                *checked(threads), conceal, *checked(max_pixels, max_memory, bits=63))))
            self._check(lib.fractal_set_max_samples(self._handle, *checked(max_samples, bits=63)))
            self._check(lib.fractal_open(self._handle, self._data, len(self._data)))
            self._frames = self.info.frames
        except BaseException:
            self.close()  # a traceback that is kept would keep its threads
            raise

    def close(self) -> None:
        # In a forked child, the lock may be held by a thread that is not there.
        if self._lock.acquire(blocking=os.getpid() == self._process):
            handle, self._handle = self._handle, c_void_p()
            lib.fractal_destroy(handle)
            self._data = b""
            self._lock.release()

    def __getstate__(self) -> dict[str, Any]:
        return {"frame": self.info.frame, "data": self._data, "settings": self._settings}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Reader.__init__(self, state["data"], **state["settings"])
        self.seek(state["frame"])

    def __del__(self) -> None:
        if hasattr(self, "_handle"):  # not if the arguments were wrong
            self.close()

    def __enter__(self) -> Reader:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __len__(self) -> int:
        return self._frames

    def __iter__(self) -> Iterator[Pixels]:
        return (self.pixels() for _ in self._each_frame())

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
            self._check(lib.fractal_seek(handle, *checked(frame)))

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

    def verify(self) -> None:
        """Decode every frame, so that any damage shows. The reader is left at the last."""
        for _ in self._each_frame():
            self.planes()

    def _each_frame(self) -> Iterator[None]:
        self.seek(0)
        while True:
            yield
            with self._decoder() as handle:
                if self._check(lib.fractal_next(handle)) == c.END:
                    return

    def _draw(self, pixels: int, deep: bool, width: int, height: int, part: Part | None,
              flags: int) -> list[Pixels]:
        if part is not None and (len(part) != 4 or not part[2]):
            raise FractalError(f"The part {part} is not x, y, and a width and height above 0")
        flags |= 0 if self._settings["texture"] else c.VIEW_NO_TEXTURE
        view = c.View(pixels, *checked(width, height, *(part or (0, 0, 0, 0))), flags)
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
         depth: int = 0, quick: bool = False, maps: bool = False, stored: bool = False,
         texture: bool = True) -> Pixels:
    """A still, or the first frame of a sequence, as Reader.pixels() gives it."""
    with Reader(source, texture=texture) as reader:
        return reader.pixels(width, height, part=part, depth=depth, quick=quick, maps=maps,
                             stored=stored)
