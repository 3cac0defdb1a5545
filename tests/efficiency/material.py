"""One small stand-in for each kind of material that the codec is meant for."""
from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from .canvas import Canvas, Dice

Frames = Iterator[Canvas]

STILL = 256, 192
CLIP = 128, 96
CLIP_FRAMES = 17  # a key frame and a whole group of 16


def leaves(width: int, height: int, dice: Dice) -> Canvas:
    """Discs of all sizes that hide each other have much the statistics of a photograph."""
    canvas = Canvas(width, height, (120, 128, 128))
    for number in range(1, width * height // 120):
        canvas.disc(dice.between(0, width), dice.between(0, height),
                    dice.between(25, 90) / math.sqrt(number), dice.colour())
    for grain, strength in (16, 12), (5, 6), (2, 3):
        canvas.mottle(dice, grain, strength)
    return canvas


def page(width: int, height: int, dice: Dice) -> Canvas:
    """Lines of words in a made-up alphabet and a few colours, beside a panel."""
    alphabet = [[(x, y) for x in range(5) for y in range(7) if dice.below(5) < 2]
                for _ in range(20)]
    inks = [(30, 128, 128), (30, 128, 128), (80, 190, 110), (100, 100, 180)]
    canvas = Canvas(width, height, (235, 128, 128))
    canvas.box(0, 0, 27, height, (200, 136, 124))
    for top in range(3, height, 11):
        ink = inks[0]
        for left in range(30, int(width * dice.between(0.5, 1)), 6):
            if dice.below(6) == 0:
                ink = inks[dice.below(len(inks))]
                continue
            for x, y in alphabet[dice.below(len(alphabet))]:
                canvas.blend(left + x, top + y, ink, 1)
    return canvas


def photo() -> Frames:
    yield leaves(*STILL, Dice(1))


def facade() -> Frames:
    """Rows of like windows, which shrink into the distance."""
    dice, canvas = Dice(2), Canvas(*STILL, (170, 118, 138))
    left, size = 3.0, 44.0
    while left < canvas.width:
        for storey in range(-12, 12):
            top = canvas.height / 2 + storey * size * 1.2 + left / 9
            canvas.box(left, top, size * 0.7, size * 0.9, (225, 128, 128))
            for x, y in (0.06, 0.06), (0.38, 0.06), (0.06, 0.48), (0.38, 0.48):
                canvas.box(left + x * size, top + y * size, size * 0.26, size * 0.36,
                           (60, 140, 120))
        left, size = left + size, size * 0.5 ** 0.25
    canvas.mottle(dice, 24, 8)
    canvas.speckle(dice, 2)
    yield canvas


def screen() -> Frames:
    yield page(*STILL, Dice(3))


def pan() -> Frames:
    """The camera moves by parts of a sample, and draws back."""
    scene = leaves(184, 128, Dice(4))
    for t in range(CLIP_FRAMES):
        yield scene.view(1.7 * t, 0.6 * t, *CLIP, step=1 + t / 250)


def tripod() -> Frames:
    """Things cross the view of a camera that stands still, and has a little noise."""
    dice = Dice(5)
    scene = leaves(*CLIP, dice)
    for t in range(CLIP_FRAMES):
        frame = scene.crop(0, CLIP[1])
        frame.disc(15 + 3.3 * t, 20 + t * t / 6, 13, (200, 100, 160))
        frame.box(100 - 2.4 * t, 55, 17, 30, (50, 150, 120))
        frame.speckle(dice, 2)
        yield frame


def scroll() -> Frames:
    text = page(CLIP[0], 2 * CLIP[1], Dice(6))
    for t in range(CLIP_FRAMES):
        yield text.crop(t // 3 * 13, CLIP[1])


def volume() -> Frames:
    """Slices through balls, as a scanner would give."""
    dice = Dice(7)
    balls = [(dice.between(0, 96), dice.between(0, 96), dice.between(-8, 24),
              40 / math.sqrt(number), dice.colour()) for number in range(1, 50)]
    for z in range(16):
        cut = Canvas(96, 96, (20, 128, 128))
        for x, y, centre, radius, colour in balls:
            if abs(z - centre) < radius - 1:
                cut.disc(x, y, math.sqrt(radius ** 2 - (z - centre) ** 2), colour)
        cut.speckle(dice, 2)
        yield cut


# By name: how to draw it, and its pixel format.
MATERIAL: dict[str, tuple[Callable[[], Frames], str]] = {
    "photo": (photo, "yuv420p"),
    "facade": (facade, "gray"),
    "screen": (screen, "yuv444p"),
    "pan": (pan, "yuv420p"),
    "tripod": (tripod, "yuv420p"),
    "scroll": (scroll, "yuv444p"),
    "volume": (volume, "gray12le"),
}
