"""Making measurements, each of them once."""
from __future__ import annotations

import re
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

from . import media
from .curves import Curve, Point
from .encoders import Encoder
from .ffmpeg import Failure, FFmpeg
from .media import Medium, Raw

MAX_PSNR = 99.0  # stands for a perfect copy


@dataclass
class Lab:
    ours: FFmpeg
    system: FFmpeg | None  # has the peers
    work: Path
    frames: int
    side: int | None
    runs: int
    notes: list[str] = field(default_factory=list)
    raws: dict[Medium, Raw] = field(default_factory=dict)
    curves: dict[tuple[Encoder, Medium], Curve | None] = field(default_factory=dict)

    @property
    def reader(self) -> FFmpeg:
        """Reads the media and takes the PSNR, so that our build does not grade itself."""
        return self.system or self.ours

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def raw(self, medium: Medium) -> Raw:
        if medium not in self.raws:
            self.raws[medium] = media.load(self.reader, medium, self.work, self.frames, self.side)
        return self.raws[medium]

    def encode(self, program: FFmpeg, encoder: Encoder, rung: int, raw: Raw) -> tuple[Path, float]:
        coded = self.work / f"coded.{encoder.container}"
        return coded, program.seconds(self.runs, *raw.as_input(), "-threads", "1", "-pix_fmt",
                                      raw.pix_fmt, "-c:v", encoder.name,
                                      *encoder.options.format(rung).split(), coded)

    def psnr(self, program: FFmpeg, decode: list[str], source: Raw) -> float:
        """Of what some arguments decode: (6 Y + U + V) / 8, or Y alone if there is no colour."""
        copy = replace(source, path=self.work / "decoded")
        # JPEG 2000 gives 10 and 12 bits back as 16.
        exact = ["-sws_dither", "none", "-pix_fmt", copy.pix_fmt] if "gray1" in copy.pix_fmt else []
        program.run(*decode, *exact, "-fps_mode", "passthrough", "-f", "rawvideo", copy.path)
        if copy.path.stat().st_size != source.path.stat().st_size:
            raise Failure("it decodes to another size, pixel format or frame count")
        log = self.reader.run(*copy.as_input(), *source.as_input(), "-lavfi", "psnr",
                              "-f", "null", "-").stderr
        db = {plane: min(float(value), MAX_PSNR)
              for plane, value in re.findall(r" ([yuv]):(\S+)", log.rpartition("PSNR")[2])}
        return (6 * db["y"] + db["u"] + db["v"]) / 8 if source.has_colour() else db["y"]

    def point(self, program: FFmpeg, encoder: Encoder, rung: int, raw: Raw) -> Point:
        coded, encode = self.encode(program, encoder, rung, raw)
        decode = ["-threads", "1", "-i", str(coded)]
        size = program.stream_bytes(coded, encoder.repeated)
        return Point(self.psnr(program, decode, raw), 8 * size / raw.pixels(), encode,
                     program.seconds(self.runs, *decode, "-f", "null", "-"))

    def trace(self, program: FFmpeg, encoder: Encoder, medium: Medium) -> Curve:
        print(f"{medium.name}: {encoder.title}", file=sys.stderr)
        raw = self.raw(medium)
        return sorted(self.point(program, encoder, rung, raw) for rung in encoder.ladder)

    def trace_peer(self, peer: Encoder, medium: Medium) -> Curve | None:
        accepted = self.system.pix_fmts(peer.name) if self.system else []
        if not self.system or not accepted:
            self.note(f"{peer.title} is skipped: the system has no ffmpeg with {peer.name}.")
        elif medium.pix_fmt not in accepted:
            self.note(f"{peer.title} is skipped for {medium.pix_fmt}, which it cannot code.")
        else:
            try:
                return self.trace(self.system, peer, medium)
            except Failure as failure:
                self.note(f"{peer.title} is skipped for {medium.name}: {failure}")
        return None

    def curve(self, encoder: Encoder, medium: Medium) -> Curve | None:
        """None, after a note, if a peer cannot be measured. A failure of our codec is raised."""
        if (encoder, medium) not in self.curves:
            self.curves[encoder, medium] = (self.trace(self.ours, encoder, medium)
                                            if encoder.name == "fractal"
                                            else self.trace_peer(encoder, medium))
        return self.curves[encoder, medium]
