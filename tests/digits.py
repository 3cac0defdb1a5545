#!/usr/bin/env python3
"""Usage: digits.py draw|read INK PAPER NOISE FRAMES

draw writes RGB frames of 240x120, full of digits, of which some change at frame 5. read takes such
frames and prints how many digits are nearer to another digit than to their own.
"""
import random
import sys

# 5x7 dots; each hexadecimal pair is a row.
FONT = ["0e11131519110e", "040c040404040e", "0e11010204081f", "0e11010601110e", "02060a121f0202",
        "0e10100e01110e", "0e11101e11110e", "1f010204080808", "0e11110e11110e", "0e11110f01110e"]
COLUMNS, ROWS, WIDTH, HEIGHT = 30, 12, 8, 10
STRIDE = 3 * COLUMNS * WIDTH


def glyph(digit: int, ink: bytes, paper: bytes, blur: float) -> list[int]:
    rows = [0, *bytes.fromhex(FONT[digit]), 0, 0, 0]

    def dot(x: int, y: int) -> int:
        return int(rows[y]) << 3 >> (WIDTH - x) & 1

    def cover(x: int, y: int) -> float:
        around = dot(x - 1, y) + dot(x + 1, y) + dot(x, y - 1) + dot(x, y + 1)
        return dot(x, y) * (1 - blur) + around * blur / 4

    return [round(light + (dark - light) * cover(x, y))
            for y in range(HEIGHT) for x in range(WIDTH) for dark, light in zip(ink, paper)]


def digit_at(cell: int, frame: int) -> int:
    if cell % 97 == 40:
        return (6, 8)[(frame >= 5) ^ (cell & 1)]
    return random.Random(cell).randrange(10)


def places(cell: int) -> list[int]:
    start = cell // COLUMNS * HEIGHT * STRIDE + cell % COLUMNS * 3 * WIDTH
    return [start + y * STRIDE + x for y in range(HEIGHT) for x in range(3 * WIDTH)]


def draw(glyphs: list[list[int]], noise: float, frame: int) -> bytearray:
    page, grain = bytearray(STRIDE * ROWS * HEIGHT), random.Random(frame)
    for cell in range(COLUMNS * ROWS):
        for place, value in zip(places(cell), glyphs[digit_at(cell, frame)]):
            page[place] = min(max(round(grain.gauss(value, noise)), 0), 255) if noise else value
    return page


def count_wrong(glyphs: list[list[int]], page: bytes, frame: int) -> int:
    wrong = 0
    for cell in range(COLUMNS * ROWS):
        seen = [page[place] for place in places(cell)]
        errors = [sum((a - b) ** 2 for a, b in zip(seen, known)) for known in glyphs]
        wrong += min(errors) < errors[digit_at(cell, frame)]
    return wrong


def main(verb: str, ink: str, paper: str, noise: str, frames: str) -> None:
    blur = 0.5 if float(noise) else 0  # a camera or a scanner has both
    glyphs = [glyph(digit, bytes.fromhex(ink), bytes.fromhex(paper), blur) for digit in range(10)]
    if verb == "draw":
        for frame in range(int(frames)):
            sys.stdout.buffer.write(draw(glyphs, float(noise), frame))
    else:
        print(sum(count_wrong(glyphs, sys.stdin.buffer.read(STRIDE * ROWS * HEIGHT), frame)
                  for frame in range(int(frames))))


if __name__ == "__main__":
    main(*sys.argv[1:])
