"""Making measurements, each of them once."""
from __future__ import annotations

import sys
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

from . import media
from .curves import Curve, Point
from .encoders import Encoder
from .ffmpeg import Failure, FFmpeg
from .media import Medium, Raw
from .metrics import PSNR, Metric


@dataclass(frozen=True)
class Trial:
    """One encode, and what it cost."""
    program: FFmpeg
    reading: list[str]  # the arguments that decode it
    size: float  # bits per pixel
    encode: float  # seconds
    decode: float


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
    trials: dict[tuple[Encoder, Medium], list[Trial] | None] = field(default_factory=dict)
    curves: dict[tuple[Encoder, Medium, Metric], Curve] = field(default_factory=dict)
    graders: dict[Metric, FFmpeg | None] = field(default_factory=dict)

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
        coded = Path(tempfile.mkdtemp(dir=self.work), f"coded.{encoder.container}")
        return coded, program.seconds(self.runs, *raw.as_input(), "-threads", "1", "-pix_fmt",
                                      raw.pix_fmt, "-c:v", encoder.name,
                                      *encoder.options.format(rung).split(), coded)

    def grader(self, metric: Metric) -> FFmpeg | None:
        """The ffmpeg that takes a metric: ours only if the system's is too old for it."""
        if metric not in self.graders:
            able = [ffmpeg for ffmpeg in (self.reader, self.ours) if metric.works_with(ffmpeg)]
            self.graders[metric] = able[0] if able else None
        if not self.graders[metric]:
            self.note(f"{metric.name} is skipped: it needs {metric.program or metric.filter}.")
        return self.graders[metric]

    def score(self, program: FFmpeg, decode: list[str], source: Raw,
              metric: Metric = PSNR) -> float:
        """Of what some arguments decode."""
        copy = replace(source, path=self.work / "decoded")
        # JPEG 2000 gives 10 and 12 bits back as 16.
        exact = ["-sws_dither", "none", "-pix_fmt", copy.pix_fmt] if "gray1" in copy.pix_fmt else []
        program.run(*decode, *exact, "-fps_mode", "passthrough", "-f", "rawvideo", copy.path)
        if copy.path.stat().st_size != source.path.stat().st_size:
            raise Failure("it decodes to another size, pixel format or frame count")
        return metric.score(self.grader(metric) or self.reader, source, copy)

    def trial(self, program: FFmpeg, encoder: Encoder, rung: int, raw: Raw) -> Trial:
        coded, encode = self.encode(program, encoder, rung, raw)
        decoder = ["-c:v", encoder.decoder] if encoder.decoder else []
        reading = ["-threads", "1", *decoder, "-i", str(coded)]
        size = 8 * program.stream_bytes(coded, encoder.repeated) / raw.pixels()
        return Trial(program, reading, size, encode,
                     program.seconds(self.runs, *reading, "-f", "null", "-"))

    def trace(self, program: FFmpeg, encoder: Encoder, medium: Medium) -> list[Trial]:
        print(f"{medium.name}: {encoder.title}", file=sys.stderr)
        return [self.trial(program, encoder, rung, self.raw(medium)) for rung in encoder.ladder]

    def trace_peer(self, peer: Encoder, medium: Medium) -> list[Trial] | None:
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

    def curve(self, encoder: Encoder, medium: Medium, metric: Metric = PSNR) -> Curve | None:
        """None, after a note, if a peer cannot be measured. A failure of our codec is raised."""
        ours = encoder.name == "fractal"
        if (encoder, medium) not in self.trials:
            self.trials[encoder, medium] = (self.trace(self.ours, encoder, medium) if ours
                                            else self.trace_peer(encoder, medium))
        if not (trials := self.trials[encoder, medium]) or not self.grader(metric):
            return None
        if (encoder, medium, metric) not in self.curves:
            try:
                self.curves[encoder, medium, metric] = sorted(
                    Point(self.score(t.program, t.reading, self.raw(medium), metric),
                          t.size, t.encode, t.decode) for t in trials)
            except Failure as failure:
                if ours:
                    raise
                self.note(f"{encoder.title} is skipped for {medium.name}: {failure}")
                self.trials[encoder, medium] = None
        return self.curves.get((encoder, medium, metric))
