"""Pictures drawn by plain arithmetic, so that no version of FFmpeg has a say in their samples."""
from __future__ import annotations

import math
from random import Random

Colour = tuple[float, float, float]  # Y, Cb and Cr, from 0 to 255
Plane = list[list[float]]


class Dice:
    """Uses random() alone: Python promises the same series for no other method."""

    def __init__(self, seed: int) -> None:
        self.random = Random(seed).random

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self.random()

    def below(self, count: int) -> int:
        return int(count * self.random())

    def colour(self) -> Colour:
        return self.between(40, 215), self.between(104, 152), self.between(104, 152)


def sample(plane: Plane, x: float, y: float) -> float:
    """The value between samples, by bilinear interpolation."""
    column, row = int(x), int(y)
    above, below = plane[row], plane[row + 1]
    top = above[column] + (above[column + 1] - above[column]) * (x - column)
    bottom = below[column] + (below[column + 1] - below[column]) * (x - column)
    return top + (bottom - top) * (y - row)


class Canvas:
    def __init__(self, width: int, height: int, colour: Colour) -> None:
        self.width, self.height = width, height
        self.planes = [[[value] * width for _ in range(height)] for value in colour]

    def blend(self, x: int, y: int, colour: Colour, cover: float) -> None:
        if cover > 0 and 0 <= x < self.width and 0 <= y < self.height:
            for plane, value in zip(self.planes, colour):
                plane[y][x] += (value - plane[y][x]) * min(cover, 1)

    def box(self, left: float, top: float, width: float, height: float, colour: Colour) -> None:
        """Edges that fall between samples cover them in part."""
        right, bottom = left + width, top + height
        for y in range(math.floor(top), math.ceil(bottom)):
            rows = min(y + 1, bottom) - max(y, top)
            for x in range(math.floor(left), math.ceil(right)):
                self.blend(x, y, colour, rows * (min(x + 1, right) - max(x, left)))

    def disc(self, cx: float, cy: float, radius: float, colour: Colour) -> None:
        """With a soft edge, and lit from above."""
        for y in range(int(cy - radius) - 1, int(cy + radius) + 2):
            lit = colour[0] + 14 * (cy - y) / radius, colour[1], colour[2]
            for x in range(int(cx - radius) - 1, int(cx + radius) + 2):
                self.blend(x, y, lit, (radius - math.hypot(x - cx, y - cy)) / 1.5 + 0.5)

    def speckle(self, dice: Dice, strength: float) -> None:
        """Adds a sensor's noise to luma."""
        self.planes[0] = [[value + strength * (2 * dice.random() - 1) for value in row]
                          for row in self.planes[0]]

    def mottle(self, dice: Dice, grain: int, strength: float) -> None:
        """Adds noise to luma, in specks about `grain` samples across."""
        knots = [[dice.between(-strength, strength) for _ in range(self.width // grain + 2)]
                 for _ in range(self.height // grain + 2)]
        for y, row in enumerate(self.planes[0]):
            for x in range(self.width):
                row[x] += sample(knots, x / grain, y / grain)

    def view(self, left: float, top: float, width: int, height: int, step: float) -> Canvas:
        """What a camera sees whose samples are `step` of ours apart."""
        seen = Canvas(width, height, (0, 0, 0))
        seen.planes = [[[sample(plane, left + x * step, top + y * step) for x in range(width)]
                        for y in range(height)] for plane in self.planes]
        return seen

    def crop(self, top: int, height: int) -> Canvas:
        part = Canvas(self.width, height, (0, 0, 0))
        part.planes = [[row[:] for row in plane[top:top + height]] for plane in self.planes]
        return part

    def raw(self, pixel_format: str) -> bytes:
        """As yuv444p, yuv420p, gray or gray12le."""
        luma, *chroma = self.planes
        if pixel_format == "gray12le":
            return b"".join(min(max(round(value * 16), 0), 4095).to_bytes(2, "little")
                            for row in luma for value in row)
        if pixel_format == "yuv420p":
            chroma = [[[(above[x] + above[x + 1] + below[x] + below[x + 1]) / 4
                        for x in range(0, self.width, 2)]
                       for above, below in zip(plane[::2], plane[1::2])] for plane in chroma]
        planes = [luma] if pixel_format == "gray" else [luma, *chroma]
        return bytes(0 if value < 0 else 255 if value > 255 else int(value + 0.5)
                     for plane in planes for row in plane for value in row)
