"""fractal.h and fractal_encoder.h, for ctypes."""

from ctypes import (CDLL, CFUNCTYPE, POINTER, Structure, c_char_p, c_double, c_int, c_int64,
                    c_size_t, c_ssize_t, c_void_p)
from pathlib import Path

PIXELS_RGBA, PIXELS_RGBA16, PIXELS_PLANES = range(3)
VIEW_QUICK, VIEW_MAPS, VIEW_STORED, VIEW_NO_TEXTURE = 1, 2, 4, 8
SOURCE_RGBA, SOURCE_RGB, SOURCE_GRAY, SOURCE_GRAY_ALPHA = range(4)
METADATA_ICC, METADATA_EXIF, METADATA_TEXT, METADATA_TAGS = 0, 1, 8, 33
LAYOUTS = ("gray", "yuv420", "yuv422", "yuv444", "gbr")
ERRORS = ("", "argument", "memory", "limit", "format", "unsupported", "damaged", "cancelled",
          "read")
END = 1


class FractalError(OSError):
    """Its code is "argument", "memory", "limit", "format", "unsupported" or "damaged"."""

    def __init__(self, message: str, code: str = "argument") -> None:
        super().__init__(message)
        self.code = code


def checked(*numbers: int, bits: int = 31) -> tuple[int, ...]:
    """ctypes would let them wrap around."""
    for number in numbers:
        if not 0 <= number < 1 << bits:
            raise FractalError(f"{number} is negative or too large")
    return numbers


class Settings(Structure):
    _fields_ = [("threads", c_int), ("conceal", c_int), ("max_pixels", c_int64),
                ("max_memory", c_size_t), ("allocate", c_void_p), ("release", c_void_p),
                ("opaque", c_void_p)]


class Info(Structure):
    _fields_ = [
        *((name, c_int) for name in (
            "width", "height", "coded_width", "coded_height", "orientation", "aspect_num",
            "aspect_den", "layout", "depth", "alpha", "premultiplied", "full_range", "primaries",
            "transfer", "matrix", "chroma_location", "frame", "frames", "cut_short")),
        *((name, c_double) for name in ("time", "frame_duration", "duration")),
    ]


class View(Structure):
    _fields_ = [(name, c_int) for name in ("pixels", "width", "height", "part_x", "part_y",
                                           "part_width", "part_height", "flags", "effort", "step")]


class Plane(Structure):
    _fields_ = [("data", c_void_p), ("stride", c_size_t), ("height", c_int)]


class Image(Structure):
    _fields_ = [("width", c_int), ("height", c_int), ("planes", c_int), ("plane", Plane * 4),
                ("concealed", c_int)]


class Chunk(Structure):
    _fields_ = [("type", c_int), ("data", c_char_p), ("size", c_size_t)]


class Source(Structure):
    _fields_ = [
        ("size", c_size_t),
        *((name, c_int) for name in ("width", "height", "pixels", "layout", "depth")),
        ("data", c_void_p * 4), ("stride", c_ssize_t * 4),
        *((name, c_int) for name in (
            "premultiplied", "range", "primaries", "transfer", "matrix", "chroma_location",
            "orientation", "aspect_num", "aspect_den", "key")),
        ("duration", c_int64), ("chunks", POINTER(Chunk)), ("nb_chunks", c_size_t),
        ("regions", c_void_p), ("nb_regions", c_size_t),
    ]


OnProgress = CFUNCTYPE(c_int, c_void_p, c_double)
OnWarning = CFUNCTYPE(None, c_void_p, c_char_p)


def _load() -> CDLL:
    library = CDLL(str(Path(__file__).with_name("libfractal.so")))
    signatures: dict[str, list[type | None]] = {
        "error_text": [c_char_p, c_int],
        "create": [c_int, POINTER(c_void_p), POINTER(Settings)],
        "set_max_samples": [c_int, c_void_p, c_int64],
        "destroy": [None, c_void_p],
        "message": [c_char_p, c_void_p],
        "open": [c_int, c_void_p, c_char_p, c_size_t],
        "next": [c_int, c_void_p],
        "seek": [c_int, c_void_p, c_int],
        "describe": [c_int, c_void_p, POINTER(Info)],
        "draw": [c_int, c_void_p, POINTER(View), POINTER(Image)],
        "image_free": [None, POINTER(Image)],
        "metadata": [c_void_p, c_void_p, c_int, POINTER(c_size_t)],
        "encoder_create": [c_int, POINTER(c_void_p), POINTER(Settings)],
        "encoder_destroy": [None, c_void_p],
        "encoder_message": [c_char_p, c_void_p],
        "encoder_set": [c_int, c_void_p, c_char_p, c_char_p],
        "encoder_on_progress": [None, c_void_p, OnProgress, c_void_p],
        "encoder_on_warning": [None, c_void_p, OnWarning, c_void_p],
        "encoder_add": [c_int, c_void_p, POINTER(Source)],
        "encoder_finish": [c_int, c_void_p],
        "encoder_output": [c_void_p, c_void_p, POINTER(c_size_t)],
    }
    for name, (result, *arguments) in signatures.items():
        function = getattr(library, f"fractal_{name}")
        function.restype, function.argtypes = result, arguments
    return library


lib = _load()
