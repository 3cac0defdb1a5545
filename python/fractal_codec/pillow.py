"""Importing this module lets Pillow's Image.open() read .frac files, and save() write them."""

from PIL import Image

from ._pillow_open import FractalImageFile
from ._pillow_save import save, save_all

__all__ = ["FractalImageFile"]

Image.register_open(FractalImageFile.format, FractalImageFile,
                    lambda start: start[:3] in (b"\x9fFR", b"\x9fFS"))
Image.register_save(FractalImageFile.format, save)
Image.register_save_all(FractalImageFile.format, save_all)
Image.register_extension(FractalImageFile.format, ".frac")
Image.register_mime(FractalImageFile.format, "image/x-fractal")
