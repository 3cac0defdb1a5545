"""Importing this module lets Pillow's Image.open() read .frac files."""

# mypy: allow-subclassing-any

from typing import Any

from PIL import Image, ImageFile

from ._reader import Reader

ORIENTATION_TAG = 0x0112


class FractalImageFile(ImageFile.ImageFile):
    """Frames are upright, and in mode L, I;16, RGB or RGBA."""

    format = "FRACTAL"
    format_description = "Fractal picture"

    def _open(self) -> None:
        self._reader = Reader(self.fp)
        self.n_frames = len(self._reader)
        self.is_animated = self.n_frames > 1
        self._describe_frame()

    def _describe_frame(self) -> None:
        reader, info = self._reader, self._reader.info
        grey = "I;16" if info.depth > 8 else "L"
        mode = grey if info.layout == "gray" else "RGBA" if info.alpha else "RGB"
        # Since Pillow 10.1, the mode is a property without a setter.
        setattr(self, "_mode" if isinstance(getattr(type(self), "mode", None), property)
                else "mode", mode)
        self._size = (info.width, info.height)
        self._is_due = True
        self.tile: list[Any] = []
        self.info: dict[str, Any] = dict(reader.text)
        if self.is_animated:
            self.info["duration"] = 1000 * info.frame_duration
        if reader.icc_profile:
            self.info["icc_profile"] = reader.icc_profile
        if reader.exif:
            # The rotation has been applied, and must not be again.
            exif = Image.Exif()
            exif.load(reader.exif)
            self.info["exif"] = exif.tobytes() if exif.pop(ORIENTATION_TAG, 1) != 1 \
                else b"Exif\0\0" + reader.exif

    def tell(self) -> int:
        return self._reader.info.frame

    def seek(self, frame: int) -> None:
        if not 0 <= frame < self.n_frames:
            raise EOFError(f"There is no frame {frame}")
        if frame != self.tell():
            self._reader.seek(frame)
            self._describe_frame()

    def draft(self, mode: str | None, size: tuple[int, int] | None) -> Any:
        """Decode at the least size that covers the one given, as thumbnail() asks."""
        if not self._is_due or not size:
            return None
        info = self._reader.info
        scale = min(max(size[0] / info.width, size[1] / info.height, 1 / 256), 1)
        self._size = (max(round(info.width * scale), 1), max(round(info.height * scale), 1))
        return self.mode, (0, 0, *self._size)

    def load(self) -> Any:
        if self._is_due:
            deep = self.mode == "I;16"
            pixels = self._reader.pixels(*self._size, depth=16 if deep else 8, quick=True)
            self.im = Image.frombytes(self.mode, self._size,
                                      (pixels.astype("<u2") if deep else pixels).tobytes()).im
            self._is_due = False
            self.readonly = 0
            if self._exclusive_fp and self.fp:
                self.fp.close()
        return Image.Image.load(self)


Image.register_open(FractalImageFile.format, FractalImageFile,
                    lambda start: start[:3] in (b"\x9fFR", b"\x9fFS"))
Image.register_extension(FractalImageFile.format, ".frac")
Image.register_mime(FractalImageFile.format, "image/x-fractal")
