"""A .frac file as one of Pillow's images."""

# mypy: allow-subclassing-any

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from PIL import Image, ImageFile

from ._library import FractalError
from ._metadata import (EXIF_PREFIX, RESOLUTION_NAME, XMP_NAME, make_xmp_upright, parse_resolution,
                        take_orientation)
from ._reader import Reader

_FIRST_TRANSPOSED = 5  # of EXIF's orientations
_NO_LIMIT = 1 << 62


class LimitError(FractalError, Image.DecompressionBombError):
    """Callers may catch it as either."""


class FractalImageFile(ImageFile.ImageFile):
    """Frames are upright, and in mode L, I;16, RGB or RGBA.

    The file's tags and the frame's text are in the dictionary text, which is also info["text"].
    A still lets go of its decoder once it is loaded, and a sequence when it is closed.
    """

    format = "FRACTAL"
    format_description = "Fractal picture"

    #: As Reader's. Pillow's own Image.MAX_IMAGE_PIXELS bounds each frame.
    max_samples = 0

    fp: Any
    _data = b""
    _reader: Reader | None = None
    _settings: dict[str, Any] = {}

    def _open(self) -> None:
        self._data = self.fp.read()
        self._go_to(0)

    @property
    def text(self) -> dict[str, str]:
        text: dict[str, str] = self.info.get("text", {})
        return text

    @contextmanager
    def _reading(self, conceal: bool) -> Iterator[Reader]:
        """A decoder with Pillow's settings as they are now, which programs change at any time."""
        if not self._data:
            raise ValueError("Operation on closed image")
        limit = Image.MAX_IMAGE_PIXELS  # Pillow warns above it, and refuses above twice that
        most = _NO_LIMIT if limit is None else int(min(max(2 * limit, 1), _NO_LIMIT))
        settings: dict[str, Any] = {"conceal": conceal, "max_pixels": most,
                                    "max_samples": self.max_samples}
        try:
            if self._reader is None or settings != self._settings:
                self._close_reader()
                self._reader, self._settings = Reader(self._data, **settings), settings
            yield self._reader
        except FractalError as error:
            self._close_reader()
            if error.code == "limit":
                raise LimitError(str(error), error.code) from None
            raise

    def _close_reader(self) -> None:
        if self._reader is not None:
            self._reader.close()
            self._reader = None

    def _release(self) -> None:
        self._close_reader()
        self._data = b""

    def _go_to(self, frame: int) -> None:
        with self._reading(ImageFile.LOAD_TRUNCATED_IMAGES) as reader:
            reader.seek(frame)
            info = reader.info
            if frame:  # Image.open() checks the first
                Image._decompression_bomb_check((info.width, info.height))
            self.info: dict[str, Any] = _describe(reader)
        grey = "I;16" if info.depth > 8 else "L"
        mode = grey if info.layout == "gray" else "RGBA" if info.alpha else "RGB"
        # Since Pillow 10.1, the mode is a property without a setter.
        setattr(self, "_mode" if isinstance(getattr(type(self), "mode", None), property)
                else "mode", mode)
        self._size = (info.width, info.height)
        self._frame_info = info
        self._is_due = True
        self._exif = None
        self.tile: list[Any] = []

    @property
    def n_frames(self) -> int:
        return self._frame_info.frames

    @property
    def is_animated(self) -> bool:
        return self.n_frames > 1

    def tell(self) -> int:
        return self._frame_info.frame

    def seek(self, frame: int) -> None:
        if frame >= self.n_frames and self._frame_info.cut_short \
                and not ImageFile.LOAD_TRUNCATED_IMAGES:
            raise FractalError(f"The file is cut short after {self.n_frames} frames", "damaged")
        if not 0 <= frame < self.n_frames:
            raise EOFError(f"There is no frame {frame}")
        if frame != self.tell():
            self._go_to(frame)

    def draft(self, mode: str | None, size: tuple[int, int] | None) -> Any:
        """Decode at the least size that covers the one given, as thumbnail() asks."""
        if not self._is_due or not size:
            return None
        info = self._frame_info
        scale = min(max(size[0] / info.width, size[1] / info.height), 1)
        self._size = (max(round(info.width * scale), 1), max(round(info.height * scale), 1))
        return self.mode, (0, 0, *self._size)

    def load(self) -> Any:
        if self._is_due:
            deep = self.mode == "I;16"
            with self._reading(ImageFile.LOAD_TRUNCATED_IMAGES) as reader:
                reader.seek(self.tell())
                pixels = reader.pixels(*self._size, depth=16 if deep else 8, quick=True)
            self.im = Image.frombytes(self.mode, self._size,
                                      (pixels.astype("<u2") if deep else pixels).tobytes()).im
            self.pyaccess = None  # before Pillow 11, it would still show the last frame
            self._is_due = False
            self.readonly = 0
            if not self.is_animated:
                self._release()
            if self._exclusive_fp and self.fp:
                self.fp.close()
        return Image.Image.load(self)

    def verify(self) -> None:
        """Decode every frame, and raise FractalError at any damage. The image is then closed."""
        try:
            with self._reading(conceal=False) as reader:
                reader.verify()
        finally:
            self._release()
            super().verify()

    def close(self) -> None:
        self._release()
        super().close()

    def __exit__(self, *exception: Any) -> None:
        self._release()
        super().__exit__(*exception)

    def __getstate__(self) -> list[Any]:
        """The frame's pixels, as Pillow keeps them, and for a sequence the file's bytes too."""
        return [super().__getstate__(), self._data, self._frame_info]

    def __setstate__(self, state: list[Any]) -> None:
        pixels, self._data, self._frame_info = state
        self._is_due = self._exclusive_fp = False
        self.fp = None
        self.filename = ""
        super().__setstate__(pixels)


def _describe(reader: Reader) -> dict[str, Any]:
    """Pillow's info. The rotation has been applied, and EXIF and XMP must not ask for it again."""
    info, text = reader.info, reader.text
    described: dict[str, Any] = {}
    if dpi := parse_resolution(text.get(RESOLUTION_NAME, "")):
        described["dpi"] = dpi[::-1] if info.orientation >= _FIRST_TRANSPOSED else dpi
    if dpi or text.get(RESOLUTION_NAME) == "":
        del text[RESOLUTION_NAME]
    if XMP_NAME in text:
        text[XMP_NAME] = make_xmp_upright(text[XMP_NAME])
        described["xmp"] = text[XMP_NAME].encode()
    if text:
        described["text"] = text
    if info.frames > 1:
        described["duration"] = round(1000 * info.frame_duration, 6)
    if reader.icc_profile:
        described["icc_profile"] = reader.icc_profile
    if reader.exif:
        described["exif"] = EXIF_PREFIX + take_orientation(reader.exif)[0]
    return described
