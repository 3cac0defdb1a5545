"""Read .frac pictures and sequences as numpy arrays.

    pixels = fractal_codec.read("photo.frac", width=800)

Importing fractal_codec.pillow teaches Pillow's Image.open() the format.
"""

from ._library import FractalError
from ._reader import Info, Reader, read

__all__ = ["FractalError", "Info", "Reader", "read"]
