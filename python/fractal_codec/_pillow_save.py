"""Pillow's save(), for .frac files."""

import io
from collections.abc import Iterator
from fractions import Fraction
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageSequence

from ._library import FractalError
from ._metadata import XMP_NAME, Metadata, take_metadata, take_orientation
from ._writer import Writer

# Programs give these to every format, and none changes what this one's pictures show.
_IGNORED = ("optimize", "progressive", "interlace", "loop", "disposal")

_TICKS_PER_SECOND = 1000  # Pillow's durations are in milliseconds
_PRIMARIES_SRGB, _TRANSFER_SRGB = 1, 13


def _from_inks(image: Image.Image, metadata: Metadata) -> Image.Image:
    """The codec has no CMYK or Lab. With a profile, they become sRGB."""
    profile = metadata.pop("icc_profile", b"")
    if not profile and image.mode == "CMYK":
        return image.convert("RGB")
    from PIL import ImageCms  # Pillow can be built without it
    metadata.update({"primaries": _PRIMARIES_SRGB, "transfer": _TRANSFER_SRGB})
    converted: Image.Image = ImageCms.profileToProfile(
        image, io.BytesIO(profile) if profile else ImageCms.createProfile("LAB"),
        ImageCms.createProfile("sRGB"), ImageCms.Intent.RELATIVE_COLORIMETRIC, "RGB",
        flags=0x2000)  # black point compensation, which old and new Pillow name differently
    return converted


def _deep_grey(image: Image.Image) -> NDArray[Any]:
    values = np.asarray(image)
    if values.size and not 0 <= values.min() <= values.max() <= 0xFFFF:
        raise FractalError("An image of mode I must have values from 0 to 65535")
    if "transparency" in image.info:
        values = np.stack([values, (values != image.info["transparency"]) * 0xFFFF], axis=-1)
    return values.astype(np.uint16)


def _pixels(image: Image.Image, metadata: Metadata, is_exact: bool) -> NDArray[Any]:
    mode = image.mode
    if mode == "F" or is_exact and mode in ("CMYK", "LAB", "HSV", "YCbCr"):
        raise FractalError(f"Mode {mode} cannot be kept as it is; convert the image first")
    if mode.startswith("I"):
        return _deep_grey(image)
    if mode in ("CMYK", "LAB"):
        image = _from_inks(image, metadata)
    elif mode in ("La", "RGBa"):
        metadata["premultiplied"] = True
    elif mode == "PA" or "transparency" in image.info and mode in ("1", "L", "P", "RGB") \
            or mode == "P" and image.palette is not None and image.palette.mode == "RGBA":
        image = image.convert("RGBA")
    elif mode not in ("L", "LA", "RGB", "RGBA"):
        image = image.convert("L" if mode == "1" else "RGB")
    return np.asarray(image)


def _metadata(image: Image.Image, given: dict[str, Any]) -> Metadata:
    """What save() was given, and else the image's own."""
    values = image.info | given
    exif = values.get("exif") or b""
    exif = exif.tobytes() if isinstance(exif, Image.Exif) else exif
    text = values.get("text")
    text = dict(text) if isinstance(text, dict) else {}  # a PNG's chunk may have that name
    if "xmp" in given:
        text.pop(XMP_NAME, None)
    if xmp := values.get("xmp", None if "text" in given else values.get(XMP_NAME)):
        xmp = xmp if isinstance(xmp, str) else bytes(xmp).decode(errors="replace")
        text[XMP_NAME] = xmp.rstrip("\0")
    metadata = Metadata(icc_profile=values.get("icc_profile") or b"", exif=exif, text=text)
    if not exif and image.info.get("exif"):  # stripping it must not turn the picture
        metadata["orientation"] = take_orientation(image.info["exif"])[1]
    dpi = values.get("dpi")
    dpi = (dpi, dpi) if isinstance(dpi, (int, float)) else dpi
    if isinstance(dpi, (tuple, list)) and min(dpi) > 1:  # Pillow says 1 where a TIFF has none
        metadata["dpi"] = (float(dpi[0]), float(dpi[1]))
    for name in ("depth", "primaries", "transfer", "orientation"):
        if name in given:
            metadata[name] = given[name]  # type: ignore[literal-required]
    return metadata


def _all_frames(images: list[Image.Image]) -> Iterator[Image.Image]:
    for image in images:
        start = image.tell()
        try:
            yield from ImageSequence.Iterator(image)
        finally:
            image.seek(start)


def _durations(given: object) -> Iterator[float | None]:
    """One for each frame, or None where the frame's own counts."""
    if isinstance(given, (list, tuple)):
        yield from given
        raise FractalError("There are more frames than durations")
    while True:
        yield None if given is None else float(given)  # type: ignore[arg-type]


def _write(first: Image.Image, frames: Iterator[Image.Image], file: IO[bytes]) -> None:
    options = {name: value for name, value in first.encoderinfo.items()
               if name not in ("append_images", *_IGNORED)}
    if "quality" in options:
        raise FractalError("There is no option quality: give crf, from 51 for the worst down to 0")
    given = take_metadata(options, "xmp")
    duration = options.pop("duration", None)
    is_exact = bool(options.get("lossless")) or options.get("max_error") is not None
    is_timed = "framerate" not in options and "time_base" not in options
    if is_timed:
        options["time_base"] = Fraction(1, _TICKS_PER_SECOND)
        usual = next(_durations(duration)) or first.info.get("duration")
        if isinstance(usual, (int, float)) and usual > 0:
            options["framerate"] = Fraction(_TICKS_PER_SECOND / usual).limit_denominator(1001)

    with Writer(file, **options) as writer:
        time = 0.0
        for frame, length in zip(frames, _durations(duration)):
            frame.load()
            length = frame.info.get("duration") if length is None else length
            ticks = 0
            if is_timed and isinstance(length, (int, float)) and length > 0:
                ticks = max(round(time + length) - round(time), 1)  # so that no error adds up
                time += length
            metadata = _metadata(frame, given)
            writer.add(_pixels(frame, metadata, is_exact), duration=ticks, **metadata)


def save(image: Image.Image, file: IO[bytes], name: str | bytes) -> None:
    _write(image, iter([image]), file)


def save_all(image: Image.Image, file: IO[bytes], name: str | bytes) -> None:
    _write(image, _all_frames([image, *image.encoderinfo.get("append_images", ())]), file)
