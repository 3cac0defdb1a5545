"""fractal.h, for ctypes."""

from ctypes import (CDLL, POINTER, Structure, c_char_p, c_double, c_int, c_int64, c_size_t,
                    c_void_p)
from pathlib import Path

PIXELS_RGBA, PIXELS_RGBA16, PIXELS_PLANES = range(3)
VIEW_QUICK, VIEW_MAPS, VIEW_STORED = 1, 2, 4
METADATA_ICC, METADATA_EXIF, METADATA_TEXT, METADATA_TAGS = 0, 1, 8, 33
LAYOUTS = ("gray", "yuv420", "yuv422", "yuv444", "gbr")
ERRORS = ("", "argument", "memory", "limit", "format", "unsupported", "damaged")
END = 1


class FractalError(OSError):
    """Its code is "argument", "memory", "limit", "format", "unsupported" or "damaged"."""

    def __init__(self, message: str, code: str = "argument") -> None:
        super().__init__(message)
        self.code = code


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


def _load() -> CDLL:
    library = CDLL(str(Path(__file__).with_name("libfractal.so")))
    signatures: dict[str, list[type | None]] = {
        "error_text": [c_char_p, c_int],
        "create": [c_int, POINTER(c_void_p), POINTER(Settings)],
        "destroy": [None, c_void_p],
        "message": [c_char_p, c_void_p],
        "open": [c_int, c_void_p, c_char_p, c_size_t],
        "next": [c_int, c_void_p],
        "seek": [c_int, c_void_p, c_int],
        "describe": [c_int, c_void_p, POINTER(Info)],
        "draw": [c_int, c_void_p, POINTER(View), POINTER(Image)],
        "image_free": [None, POINTER(Image)],
        "metadata": [c_void_p, c_void_p, c_int, POINTER(c_size_t)],
    }
    for name, (result, *arguments) in signatures.items():
        function = getattr(library, f"fractal_{name}")
        function.restype, function.argtypes = result, arguments
    return library


lib = _load()
