"""Rate-distortion curves as a small SVG."""
from __future__ import annotations

import math
from dataclasses import dataclass
from html import escape

from .curves import Curve

WIDTH, HEIGHT = 520, 320
LEFT, TOP, RIGHT, BOTTOM = 48, 28, WIDTH - 16, HEIGHT - 40
LINE_HEIGHT = 15

# Okabe and Ito's colours, which the colour-blind can tell apart.
COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    start: int  # where low is drawn
    end: int

    def place(self, value: float) -> int:
        part = (value - self.low) / (self.high - self.low or 1)
        return round(self.start + part * (self.end - self.start))


def text(x: int, y: int, words: str, anchor: str = "middle", colour: str = "#333") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{escape(words)}</text>'


def grid(rate: Axis, psnr: Axis) -> list[str]:
    """The rate's axis is in decades."""
    shapes = []
    for decade in range(math.floor(rate.low), math.ceil(rate.high) + 1):
        for tick in (10.0 ** decade * digit for digit in (1, 2, 5)):
            if LEFT <= (x := rate.place(math.log10(tick))) <= RIGHT:
                shapes += [f'<path d="M{x} {TOP}V{BOTTOM}" stroke="#ddd"/>',
                           text(x, BOTTOM + LINE_HEIGHT, f"{tick:g}")]
    step = 2 if psnr.high - psnr.low <= 20 else 5
    for db in range(math.ceil(psnr.low / step) * step, math.floor(psnr.high) + 1, step):
        y = psnr.place(db)
        shapes += [f'<path d="M{LEFT} {y}H{RIGHT}" stroke="#ddd"/>',
                   text(LEFT - 6, y + 4, str(db), "end")]
    return shapes


def draw(title: str, curves: dict[str, Curve]) -> str:
    """The first curve is the bold one."""
    rates = [math.log10(point.size) for curve in curves.values() for point in curve]
    levels = [point.quality for curve in curves.values() for point in curve]
    rate = Axis(min(rates), max(rates), LEFT, RIGHT)
    psnr = Axis(min(levels), max(levels), BOTTOM, TOP)
    shapes = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        f'viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="12">',
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>',
        *grid(rate, psnr),
        text(WIDTH // 2, TOP - 10, title),
        text(WIDTH // 2, HEIGHT - 8, "bits per pixel"),
        f'<g transform="rotate(-90)">{text(-(TOP + BOTTOM) // 2, 16, "PSNR, dB")}</g>',
    ]
    for i, (name, curve) in enumerate(curves.items()):
        colour = COLOURS[i % len(COLOURS)]
        points = " ".join(f"{rate.place(math.log10(p.size))},{psnr.place(p.quality)}"
                          for p in curve)
        shapes += [f'<polyline points="{points}" fill="none" stroke="{colour}" '
                   f'stroke-width="{1.5 if i else 3}"/>',
                   text(LEFT + 8, TOP + LINE_HEIGHT * (i + 1), name, "start", colour)]
    return "\n".join([*shapes, "</svg>\n"])
