"""Sorting a folder's files into stills, clips and volumes, and turning them into raw samples."""
from __future__ import annotations

import re
import tempfile
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path

from .ffmpeg import Failure, FFmpeg

ALIGNMENT = 4  # of the sides, so that 4:2:0 and zoom's shrinking leave no remainder
MIN_SIDE = 16


class Kind(Enum):
    STILLS = "stills"
    CLIPS = "clips"
    VOLUMES = "volumes"  # grey, with more than one frame


@dataclass(frozen=True)
class Medium:
    path: Path
    name: str  # its path within the folder
    kind: Kind
    width: int
    height: int
    pix_fmt: str  # that it is measured in


@dataclass(frozen=True)
class Raw:
    path: Path
    width: int
    height: int
    pix_fmt: str

    def as_input(self) -> list[str]:
        return ["-f", "rawvideo", "-pix_fmt", self.pix_fmt, "-s", f"{self.width}x{self.height}",
                "-r", "30", "-i", str(self.path)]

    def pixels(self) -> float:
        """In all frames."""
        return self.path.stat().st_size / {"yuv420p": 1.5, "gray": 1}.get(self.pix_fmt, 2)

    def frames(self) -> int:
        return round(self.pixels() / (self.width * self.height))

    def has_colour(self) -> bool:
        if self.pix_fmt != "yuv420p":
            return False
        area = self.width * self.height
        with self.path.open("rb") as file:
            frames = iter(lambda: file.read(area * 3 // 2), b"")
            return any(frame[area:].strip(b"\x80") for frame in frames)


def identify(reader: FFmpeg, path: Path, name: str) -> Medium | None:
    try:
        log = reader.run("-i", path.resolve(), "-map", "0:V:0", "-frames:v", "2", "-vf", "showinfo",
                         "-f", "null", "-").stderr
    except Failure:
        return None
    frames = re.findall(r" fmt:(\w+) .* s:(\d+)x(\d+) ", log)
    if not frames or "Input #0, tty," in log:  # FFmpeg plays text files as video
        return None
    pix_fmt, width, height = frames[0][0], int(frames[0][1]), int(frames[0][2])
    if min(width, height) < MIN_SIDE:
        return None
    if len(frames) == 1 or not pix_fmt.startswith("gray"):
        kind = Kind.STILLS if len(frames) == 1 else Kind.CLIPS
        return Medium(path, name, kind, width, height, "yuv420p")
    depths = {"gray": "gray", "gray10": "gray10le", "gray12": "gray12le"}
    return Medium(path, name, Kind.VOLUMES, width, height,
                  depths.get(re.sub("[bl]e$", "", pix_fmt), "gray16le"))


def survey(reader: FFmpeg, folder: Path) -> dict[Kind, list[Medium]]:
    """All that FFmpeg can read as pictures in a folder and below it, by name."""
    media: dict[Kind, list[Medium]] = {kind: [] for kind in Kind}
    for path in sorted(folder.rglob("*")):
        if path.is_file() and (medium := identify(reader, path, str(path.relative_to(folder)))):
            media[medium.kind].append(medium)
    return media


def convert(reader: FFmpeg, inputs: list[str], filters: str, like: Raw, *options: str) -> Raw:
    """Write a new file, beside another and described as it is."""
    raw = replace(like, path=Path(tempfile.mkdtemp(dir=like.path.parent)) / "samples")
    reader.run(*inputs, "-vf", filters, "-sws_flags", "bicubic+accurate_rnd", "-pix_fmt",
               raw.pix_fmt, "-fps_mode", "passthrough", *options, "-f", "rawvideo", raw.path)
    return raw


def load(reader: FFmpeg, medium: Medium, work: Path, frames: int, side: int | None) -> Raw:
    """The first frames of a file, cut down to their middle if they are longer than a side."""
    width, height = (min(length, side or length) // ALIGNMENT * ALIGNMENT
                     for length in (medium.width, medium.height))
    return convert(reader, ["-i", str(medium.path.resolve())], f"crop={width}:{height}",
                   Raw(work / "samples", width, height, medium.pix_fmt),
                   "-map", "0:V:0", "-frames:v", str(frames))


def to_grey(reader: FFmpeg, raw: Raw, divisor: int = 1) -> Raw:
    small = Raw(raw.path, raw.width // divisor, raw.height // divisor, "gray")
    scale = f"scale={small.width}:{small.height}:flags=bicubic+accurate_rnd"
    return convert(reader, raw.as_input(), f"format=gray,{scale}", small)
