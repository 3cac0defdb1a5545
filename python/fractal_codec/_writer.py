"""Coding arrays as a still or a sequence."""

from __future__ import annotations

import io
import math
import os
import threading
import warnings
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from ctypes import c_size_t, c_void_p, sizeof, string_at
from fractions import Fraction
from types import TracebackType
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library as c
from ._library import FractalError, checked, lib
from ._metadata import RESOLUTION_NAME, Metadata, pack_text, take_metadata, take_orientation
from ._output import Destination, open_whole

_PIXELS = {1: c.SOURCE_GRAY, 2: c.SOURCE_GRAY_ALPHA, 3: c.SOURCE_RGB, 4: c.SOURCE_RGBA}

# Resolutions that differ by less than this share are of square pixels, and were only rounded.
_SQUARE_TOLERANCE = 0.001


def _samples(pixels: ArrayLike) -> NDArray[Any]:
    """Rows of pixels of channels, without gaps and in this machine's byte order."""
    if hasattr(pixels, "getbands"):  # its array would lack a palette, and take CMYK for RGBA
        raise FractalError("For a Pillow image, import fractal_codec.pillow and call its save()")
    array = np.asarray(pixels)
    if array.dtype == bool:
        array = array.astype(np.uint8) * np.uint8(255)
    if array.dtype.kind != "u" or array.dtype.itemsize > 2:
        raise FractalError(f"The samples are {array.dtype}, not uint8, uint16 or bool")
    if array.ndim == 2:
        array = array[..., np.newaxis]
    if array.ndim != 3 or array.shape[2] not in _PIXELS or not array.size:
        raise FractalError(f"The shape {np.shape(pixels)} is not rows, columns and 1 to 4 channels")
    return np.require(array, array.dtype.newbyteorder("="), ("C", "A"))


def _depth(array: NDArray[Any], depth: int) -> int:
    if not depth:
        return 8 * array.itemsize
    if depth not in ((10, 12, 16) if array.itemsize > 1 else (8,)):
        raise FractalError(f"A depth of {depth} does not go with {array.dtype}")
    if int(array.max()) >> depth:
        raise FractalError(f"A sample of {array.max()} does not fit in {depth} bits")
    return depth


def _aspect(across: float, down: float) -> Fraction:
    if not (0 < across < math.inf and 0 < down < math.inf):
        raise FractalError(f"The resolution {across}x{down} is not above 0")
    if math.isclose(across, down, rel_tol=_SQUARE_TOLERANCE):
        return Fraction(1)
    return Fraction(down / across).limit_denominator(10000)


class Writer:
    """A file that is written frame by frame. One frame makes a still, and more a sequence.

    The options are the encoder's, as FFmpeg names them: crf=28, lossless=True, preset="slow",
    framerate="30000/1001". progress is called with the number of frames that are coded, from
    another thread; an exception in it cancels. tags are the file's own text.

    Use it in a with statement, or call close(). A path gets its file only then, and only if
    nothing has failed.
    """

    def __init__(self, destination: Destination, *, threads: int = 0, max_pixels: int = 0,
                 max_memory: int = 0, progress: Callable[[float], object] | None = None,
                 tags: dict[str, str] | None = None, **options: object) -> None:
        self._lock = threading.RLock()
        self._in_use = threading.Lock()  # by the thread that codes, which may outlast its caller
        self._process = os.getpid()
        self._handle = c_void_p()
        self._files = ExitStack()
        self._tags = dict(tags or {})
        self._resolution: str | None = None  # of the first frame, once there is one
        self._warnings: list[bytes] = []
        self._errors: list[BaseException] = []  # of progress
        self._cancelled = threading.Event()
        try:
            self._check(lib.fractal_encoder_create(self._handle, c.Settings(
                *checked(threads), 0, *checked(max_pixels, max_memory, bits=63))))
            self._listen(progress)
            for name, value in options.items():
                if value is not None:
                    text = str(int(value) if isinstance(value, (bool, np.bool_)) else value)
                    self._check(lib.fractal_encoder_set(self._handle, name.encode(), text.encode()))
            self._file = self._files.enter_context(open_whole(destination))
        except BaseException as error:
            self._release(error)
            raise

    def add(self, pixels: ArrayLike, *, duration: int = 0, key: bool = False,
            **metadata: Any) -> None:
        """Add rows of grey, grey and alpha, RGB or RGBA, in uint8, uint16 or bool.

        duration is in units of the option time_base, or 0 for one frame at the option framerate.
        Metadata lists the other keywords.
        """
        if unknown := metadata.keys() - Metadata.__annotations__.keys():
            raise TypeError(f"add() has no keyword {min(unknown)!r}")
        array = _samples(pixels)
        with self._lock:
            source, resolution = self._describe(array, cast(Metadata, metadata))
            source.key, (source.duration,) = key, checked(duration, bits=63)
            self._run(lib.fractal_encoder_add, source)
            if self._resolution is None:
                self._resolution = resolution

    def close(self) -> None:
        """Code the frames that still wait, and end the file."""
        with self._lock:
            if self._handle:
                try:
                    self._run(lib.fractal_encoder_finish)
                except BaseException as error:
                    self._release(error)
                    raise
                self._release(None)

    def __enter__(self) -> Writer:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None,
                 traceback: TracebackType | None) -> None:
        if error is None:
            self.close()
        else:
            self._release(error)

    def __del__(self) -> None:
        if getattr(self, "_handle", None) and os.getpid() == self._process:
            self._release(FractalError("The writer was never closed"))
            warnings.warn("A Writer was never closed, and its file is lost", RuntimeWarning)

    def __reduce__(self) -> str:
        raise TypeError("A Writer cannot be copied or pickled")

    def _listen(self, progress: Callable[[float], object] | None) -> None:
        # The callbacks must not refer to self, which would then be freed only as part of a cycle.
        errors, messages, cancelled = self._errors, self._warnings, self._cancelled

        def on_progress(_: int, done: float) -> int:
            try:
                if progress and not cancelled.is_set():
                    progress(done)
            except BaseException as error:
                errors.append(error)
                cancelled.set()
            return cancelled.is_set()

        self._on_progress = c.OnProgress(on_progress)
        self._on_warning = c.OnWarning(lambda _, message: messages.append(message))
        lib.fractal_encoder_on_progress(self._handle, self._on_progress, None)
        lib.fractal_encoder_on_warning(self._handle, self._on_warning, None)

    def _describe(self, array: NDArray[Any], metadata: Metadata) -> tuple[c.Source, str]:
        exif, orientation = take_orientation(bytes(metadata.get("exif") or b""))
        source = c.Source(sizeof(c.Source), *checked(array.shape[1], array.shape[0]),
                          _PIXELS[array.shape[2]], depth=_depth(array, metadata.get("depth", 0)),
                          premultiplied=bool(metadata.get("premultiplied")))
        source.data[0] = array.ctypes.data
        source.primaries, source.transfer, source.orientation = checked(
            metadata.get("primaries", 0), metadata.get("transfer", 0),
            metadata.get("orientation", orientation))
        resolution = ""
        if dpi := metadata.get("dpi"):
            across, down = map(float, dpi)
            aspect = _aspect(across, down)
            source.aspect_num, source.aspect_den = checked(aspect.numerator, aspect.denominator)
            resolution = f"{across:g}x{down:g} dpi"

        # The first frame's resolution is a tag of the file. A frame that has another says so.
        text, tags = dict(metadata.get("text") or {}), {}
        if self._resolution is None:
            tags = self._tags | ({RESOLUTION_NAME: resolution} if resolution else {})
        elif resolution != self._resolution:
            text[RESOLUTION_NAME] = resolution
        chunks = [c.Chunk(kind, data, len(data)) for kind, data in (
            (c.METADATA_ICC, bytes(metadata.get("icc_profile") or b"")), (c.METADATA_EXIF, exif),
            (c.METADATA_TEXT, pack_text(text)), (c.METADATA_TAGS, pack_text(tags, "F"))) if data]
        source.chunks, source.nb_chunks = (c.Chunk * len(chunks))(*chunks), len(chunks)
        return source, resolution

    def _run(self, function: Callable[..., int], *arguments: object) -> None:
        """Code on another thread, since Python sees no Ctrl-C while it is in C. Then write."""
        if not self._handle:
            raise FractalError("The file has been closed")
        results: list[int] = []
        done = threading.Event()

        def work() -> None:
            try:
                with self._in_use:
                    if self._handle:
                        results.append(function(self._handle, *arguments))
            finally:
                done.set()

        try:
            threading.Thread(target=work).start()
            done.wait()
            if self._errors:
                raise self._errors[0]
            size = c_size_t()
            if results[0] >= 0 and (address := lib.fractal_encoder_output(self._handle, size)):
                self._file.write(string_at(address, size.value))
        except BaseException as error:
            self._release(error)  # bytes are lost, so no later frame could mend the file
            raise
        self._check(results[0])
        while self._warnings:
            warnings.warn(self._warnings.pop(0).decode(errors="replace"), RuntimeWarning, 3)

    def _check(self, result: int) -> None:
        if result < 0:
            message = lib.fractal_encoder_message(self._handle) if self._handle else b""
            raise FractalError((message or lib.fractal_error_text(result)).decode(errors="replace"),
                               c.ERRORS[-result])

    def _release(self, error: BaseException | None) -> None:
        """Free the encoder, and give the file its name unless there was an error."""
        self._cancelled.set()
        with self._lock, self._in_use:
            handle, self._handle = self._handle, c_void_p()
            lib.fractal_encoder_destroy(handle)
            self._files.__exit__(type(error) if error else None, error, None)


def _frames(pixels: ArrayLike | Iterable[ArrayLike]) -> Iterable[Any]:
    if isinstance(pixels, Iterable) and not hasattr(pixels, "__array__"):
        return pixels
    if hasattr(pixels, "getbands"):
        return [pixels]  # for Writer.add() to refuse
    array = np.asarray(pixels)
    if array.ndim == 4 or array.ndim == 3 and array.shape[2] not in _PIXELS:
        return array
    return [array]


def write(destination: Destination, pixels: ArrayLike | Iterable[ArrayLike],
          **keywords: Any) -> None:
    """Code a picture, or a stack of them, into a path or an open file.

    An array of two dimensions is a picture, and so is one of three whose last is up to 4. Any
    other array, a list or an iterator is a stack. The keywords are those of Writer and of
    Metadata. exif is the data if it is bytes, and else the encoder's option.
    """
    metadata = take_metadata(keywords)
    with Writer(destination, **keywords) as writer:
        for frame in _frames(pixels):
            writer.add(frame, **metadata)


def encode(pixels: ArrayLike | Iterable[ArrayLike], **keywords: Any) -> bytes:
    """The bytes that write() would put in a file."""
    file = io.BytesIO()
    write(file, pixels, **keywords)
    return file.getvalue()
