"""The parts of the report. Each prints Markdown."""
from __future__ import annotations

import math
import re
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Callable, Sequence

from . import eye as eyes, plot
from .curves import MIN_OVERLAP, Cost, Curve, ratio
from .encoders import AT_DEFAULTS, PEERS, PRESETS, Encoder, fractal
from .ffmpeg import Failure
from .lab import Lab
from .media import Kind, Medium, to_grey
from .metrics import LUMA_PSNR, PSNR, SSIMULACRA2, XPSNR, Metric

COSTS: tuple[Cost, ...] = ("size", "encode", "decode")
WINDOW = 1024, 768


def cell(ratios: Sequence[float | None], files: int) -> str:
    known = [value for value in ratios if value and not math.isnan(value)]
    if not known:
        return "n/a"
    count = f" ({len(known)} of {files} files)" if len(known) < files else ""
    return f"{geometric_mean(known):.3f}{count}"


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

    def compare(self, kind: Kind, ours: Encoder, theirs: Encoder, cost: Cost = "size",
                metric: Metric = PSNR) -> str:
        """A table's cell: ours over theirs, and of how many files if some are left out."""
        ratios = []
        for medium in self.media[kind]:
            if (not (b := self.lab.curve(theirs, medium, metric))
                    or not (a := self.lab.curve(ours, medium, metric))):
                continue
            if value := ratio(a, b, cost, metric.span):
                ratios.append(value)
            else:
                self.lab.note(f"{medium.name} is left out of {ours.title} against {theirs.title}: "
                              f"their curves share less than {MIN_OVERLAP:g} of {metric.name}.")
        return cell(ratios, len(self.media[kind]))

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


def against_programs(bench: Bench, ours: eyes.Program, rivals: Sequence[eyes.Program],
                     compare: Callable[[Curve, Curve, Cost], float | None]) -> list[list[str]]:
    """For each rival, a row of size and times over the stills."""
    lab, stills = bench.lab, bench.media.get(Kind.STILLS, [])
    our_curves = [eyes.trace(lab, ours, still) for still in stills]
    rows = []
    for rival in rivals if stills else ():
        if missing := rival.missing():
            lab.note(f"{rival.title} is skipped: {missing} is not installed.")
            continue
        try:
            pairs = [(a, eyes.trace(lab, rival, still)) for a, still in zip(our_curves, stills)]
        except Failure as failure:
            lab.note(f"{rival.title} is skipped: {failure}")
            continue
        rows.append([rival.title, *(cell([compare(a, b, cost) for a, b in pairs], len(stills))
                                    for cost in COSTS)])
    return rows


def eye(bench: Bench) -> None:
    """RGB stills at equal SSIMULACRA2, or SSIM without it, over AVIF and JPEG XL."""
    ours, by_psnr = (eyes.lossy(bench.lab, bench.preset, tune) for tune in ("visual", "psnr"))
    table(["Against"], [f"Size by {eyes.metric()}", "Encode time", "Decode time"],
          against_programs(bench, ours, (*eyes.RIVALS, by_psnr),
                           lambda a, b, cost: ratio(a, b, cost, eyes.span())))


def lossless(bench: Bench) -> None:
    """RGB stills with `-lossless 1`, over lossless JPEG XL and WebP."""
    table(["Against"], ["Size", "Encode time", "Decode time"],
          against_programs(bench, eyes.lossless(bench.lab), eyes.LOSSLESS_RIVALS,
                           lambda a, b, cost: float(getattr(a[0], cost) / getattr(b[0], cost))))


def video(bench: Bench) -> None:
    """Clips, over rivals at their defaults. Times are at equal XPSNR, and dav1d decodes AV1."""
    metrics = XPSNR, SSIMULACRA2, LUMA_PSNR
    table(["Our tuning", "Against"],
          [*(f"Size by {metric.name}" for metric in metrics), "Encode time", "Decode time"],
          [[tune, rival.title,
            *(bench.compare(kind, ours, rival, "size", metric) for metric in metrics),
            *(bench.compare(kind, ours, rival, cost, XPSNR) for cost in COSTS[1:])]
           for kind in bench.kinds(Kind.CLIPS) for tune in ("visual", "psnr")
           for ours in [fractal(preset=bench.preset, tune=tune)] for rival in AT_DEFAULTS
           if any(bench.lab.curve(rival, medium, LUMA_PSNR) for medium in bench.media[kind])])


def presets(bench: Bench) -> None:
    """Size and time of each preset, over those of `medium`."""
    table(["Media", "Preset"], ["Size", "Encode time", "Decode time"],
          [[kind.value, f"`{preset}`",
            *(bench.compare(kind, fractal(preset=preset), fractal(), cost) for cost in COSTS)]
           for kind in bench.kinds(Kind.STILLS, Kind.CLIPS) for preset in PRESETS])


def maps(bench: Bench) -> None:
    """Size and time at the defaults, over those with `-maps 0` and those of the pure profile."""
    table(["Media", "Against"], ["Size", "Encode time", "Decode time"],
          [[kind.value, f"`{other}`",
            *(bench.compare(kind, bench.fractal(), bench.fractal(other), cost) for cost in COSTS)]
           for kind in bench.media for other in ("-maps 0", "-profile:v pure")])


def cubes(bench: Bench) -> None:
    """Size with `-cube N`, over that of key frames alone, of `-g N`, and of the defaults."""
    table(["Media", "N"], ["Over `-g 1`", "Over `-g N`", "Over the defaults"],
          [[kind.value, str(frames),
            *(bench.compare(kind, bench.fractal(f"-cube {frames}"), bench.fractal(other))
              for other in ("-g 1", f"-g {frames}", ""))]
           for kind in bench.kinds(Kind.CLIPS, Kind.VOLUMES) for frames in (4, 8, 16)])


def zoom_gain(bench: Bench, medium: Medium, factor: int, method: str, crf: int) -> float:
    lab = bench.lab
    large = to_grey(lab.reader, lab.raw(medium))
    coded, _ = lab.encode(lab.ours, bench.fractal(), crf, to_grey(lab.reader, large, factor))
    lanczos = f"scale={large.width}:{large.height}:flags=lanczos+accurate_rnd"
    zoomed = ["-zoom", str(factor), "-zoom_method", method, "-i", str(coded)]
    return (lab.score(lab.ours, zoomed, large) -
            lab.score(lab.ours, ["-i", str(coded), "-vf", lanczos], large))


def zoom(bench: Bench) -> None:
    """Stills in grey, shrunk by bicubic, coded, and enlarged again: dB of `-zoom` over Lanczos."""
    crfs = (6, 17, 28)
    table(["Zoom", "`-zoom_method`"], [f"`-crf {crf}`" for crf in crfs],
          [[f"{factor}x", method,
            *(f"{fmean(zoom_gain(bench, m, factor, method, crf) for m in bench.media[kind]):+.2f}"
              for crf in crfs)]
           for kind in bench.kinds(Kind.STILLS) for method in ("detail", "maps")
           for factor in (2, 4)])


def window_row(bench: Bench, still: Medium) -> list[str]:
    lab, raw = bench.lab, bench.lab.raw(still)
    coded, _ = lab.encode(lab.ours, fractal(preset=bench.preset, tune="visual"), 23, raw)
    w, h = min(WINDOW[0], raw.width), min(WINDOW[1], raw.height)
    x, y = (raw.width - w) // 4 * 2, (raw.height - h) // 4 * 2
    decode = ["-threads", "1", "-i", str(coded), "-f", "null", "-"]
    part = lab.ours.seconds(lab.runs, "-zoom_window", f"{w}:{h}:{x}:{y}", *decode)
    whole = lab.ours.seconds(lab.runs, *decode)
    return [still.name, f"{raw.width}x{raw.height}", f"{part / whole:.3f}"]


def window(bench: Bench) -> None:
    """Time to decode the middle 1024x768 of each still, over that for the whole."""
    table(["Still", "Size"], ["Decode time"],
          [window_row(bench, still) for still in bench.media.get(Kind.STILLS, [])])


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
    part.__name__: part
    for part in (eye, lossless, video, peers, presets, maps, cubes, zoom, window, curves)
}
