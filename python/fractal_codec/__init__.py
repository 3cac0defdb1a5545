"""Read and write .frac pictures and sequences as numpy arrays.

    fractal_codec.write("photo.frac", pixels, crf=28)
    pixels = fractal_codec.read("photo.frac", width=800)

Importing fractal_codec.pillow teaches Pillow's Image.open() and save() the format.
"""

from ._library import FractalError
from ._metadata import Metadata
from ._reader import Info, Reader, read
from ._writer import Writer, encode, write

__all__ = ["FractalError", "Info", "Metadata", "Reader", "Writer", "encode", "read", "write"]
