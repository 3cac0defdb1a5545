"""The parts of the report. Each prints Markdown."""
from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Callable, Sequence

from . import eye as eyes, plot
from .curves import MIN_OVERLAP, Cost, ratio
from .encoders import PEERS, PRESETS, Encoder, fractal
from .ffmpeg import Failure
from .lab import Lab
from .media import Kind, Medium, to_grey

COSTS: tuple[Cost, ...] = ("size", "encode", "decode")


@dataclass(frozen=True)
class Bench:
    lab: Lab
    media: dict[Kind, list[Medium]]  # only the kinds that there are files of
    preset: str
    drawings: Path

    def kinds(self, *wanted: Kind) -> list[Kind]:
        return [kind for kind in wanted if kind in self.media]

    def fractal(self, options: str = "") -> Encoder:
        return fractal(options, self.preset)

    def compare(self, kind: Kind, ours: Encoder, theirs: Encoder, cost: Cost = "size") -> str:
        """A table's cell: ours over theirs, and of how many files if some are left out."""
        ratios = []
        for medium in self.media[kind]:
            if not (b := self.lab.curve(theirs, medium)) or not (a := self.lab.curve(ours, medium)):
                continue
            if value := ratio(a, b, cost):
                ratios.append(value)
            else:
                self.lab.note(f"{medium.name} is left out of {ours.title} against {theirs.title}: "
                              f"their curves share less than {MIN_OVERLAP:g} dB.")
        if not ratios:
            return "n/a"
        files = len(self.media[kind])
        count = f" ({len(ratios)} of {files} files)" if len(ratios) < files else ""
        return f"{geometric_mean(ratios):.3f}{count}"

    def peers(self, kind: Kind) -> list[Encoder]:
        return [peer for peer in PEERS[kind]
                if any(self.lab.curve(peer, medium) for medium in self.media[kind])]

    def contender(self, kind: Kind) -> Encoder:
        """Our codec as one would use it for a kind of media."""
        return self.fractal("-cube 8" if kind is Kind.VOLUMES else "")


def table(labels: Sequence[str], figures: Sequence[str], rows: list[list[str]]) -> None:
    if not rows:
        print("There is nothing to measure this on.")
        return
    for row in [[*labels, *figures], ["---"] * len(labels) + ["--:"] * len(figures), *rows]:
        print("|", " | ".join(row), "|")


def peers(bench: Bench) -> None:
    """Size and time, over each peer's. Volumes are coded with `-cube 8`."""
    table(["Media", "Peer"], ["Size", "Encode time", "Decode time"],
          [[kind.value, peer.title,
            *(bench.compare(kind, bench.contender(kind), peer, cost) for cost in COSTS)]
           for kind in bench.media for peer in bench.peers(kind)])


def eye(bench: Bench) -> None:
    """Size of RGB stills at equal SSIMULACRA2, or SSIM without it, over AVIF's and JPEG XL's."""
    lab, stills = bench.lab, bench.media.get(Kind.STILLS, [])
    ours = [eyes.trace(lab, eyes.fractal(lab, bench.preset, "visual"), still) for still in stills]
    rows = []
    for rival in (*eyes.RIVALS, eyes.fractal(lab, bench.preset, "psnr")):
        if not rival.is_installed():
            lab.note(f"{rival.title} is skipped: {rival.encode[0]} is not installed.")
            continue
        try:
            ratios = [value for curve, still in zip(ours, stills) if
                      (value := ratio(curve, eyes.trace(lab, rival, still), "size", eyes.span()))]
        except Failure as failure:
            lab.note(f"{rival.title} is skipped: {failure}")
            continue
        if ratios:
            rows.append([rival.title, f"{geometric_mean(ratios):.3f}", str(len(ratios))])
    table(["Against"], [f"Size by {eyes.metric()}", "Files"], rows)


def presets(bench: Bench) -> None:
    """Size and time of each preset, over those of `medium`."""
    table(["Media", "Preset"], ["Size", "Encode time", "Decode time"],
          [[kind.value, f"`{preset}`",
            *(bench.compare(kind, fractal(preset=preset), fractal(), cost) for cost in COSTS)]
           for kind in bench.kinds(Kind.STILLS, Kind.CLIPS) for preset in PRESETS])


def maps(bench: Bench) -> None:
    """Size and time with maps, over those with `-maps 0`."""
    table(["Media"], ["Size", "Encode time", "Decode time"],
          [[kind.value,
            *(bench.compare(kind, bench.fractal(), bench.fractal("-maps 0"), cost)
              for cost in COSTS)]
           for kind in bench.media])


def cubes(bench: Bench) -> None:
    """Size with `-cube`, over that of key frames alone and that with motion."""
    table(["Media", "Frames in a group"], ["Over `-g 1`", "Over motion"],
          [[kind.value, str(frames),
            *(bench.compare(kind, bench.fractal(f"-cube {frames}"), bench.fractal(other))
              for other in ("-g 1", ""))]
           for kind in bench.kinds(Kind.CLIPS, Kind.VOLUMES) for frames in (4, 8, 16)])


def zoom_gain(bench: Bench, medium: Medium, factor: int, crf: int) -> float:
    lab = bench.lab
    large = to_grey(lab.reader, lab.raw(medium))
    coded, _ = lab.encode(lab.ours, bench.fractal(), crf, to_grey(lab.reader, large, factor))
    lanczos = f"scale={large.width}:{large.height}:flags=lanczos+accurate_rnd"
    return (lab.psnr(lab.ours, ["-zoom", str(factor), "-i", str(coded)], large) -
            lab.psnr(lab.ours, ["-i", str(coded), "-vf", lanczos], large))


def zoom(bench: Bench) -> None:
    """Stills in grey, shrunk by bicubic, coded, and enlarged again: dB of `-zoom` over Lanczos."""
    crfs = (6, 17, 28)
    table(["Zoom"], [f"`-crf {crf}`" for crf in crfs],
          [[f"{factor}x",
            *(f"{fmean(zoom_gain(bench, m, factor, crf) for m in bench.media[kind]):+.2f}"
              for crf in crfs)]
           for kind in bench.kinds(Kind.STILLS) for factor in (2, 4)])


def curves(bench: Bench) -> None:
    """Rate against distortion, for each file."""
    bench.drawings.mkdir(parents=True, exist_ok=True)
    for kind, media in bench.media.items():
        for medium in media:
            traced = {encoder.title: curve for encoder in (bench.contender(kind), *PEERS[kind])
                      if (curve := bench.lab.curve(encoder, medium))}
            path = bench.drawings / (re.sub(r"\W", "-", medium.name) + ".svg")
            path.write_text(plot.draw(medium.name, traced), encoding="utf-8")
            print(f"![{medium.name}](<{path}>)")


PARTS: dict[str, Callable[[Bench], None]] = {
    part.__name__: part for part in (peers, eye, presets, maps, cubes, zoom, curves)
}
