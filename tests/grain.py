#!/usr/bin/env python3
"""Draws grainy frames, and measures what is left of their grain, for tests/cli/texture.sh.

Frames are raw yuv444p. Their upper half has a dark and a bright quarter with noise, and their lower
half is a clean gradient.

    grain.py draw WxH FRAMES DARK BRIGHT COLOUR [MOTION]
        DARK and BRIGHT are luma's deviations, and COLOUR is chroma's over those. With MOTION, the
        noise is no grain, but a surface that moves by so many pixels a frame.
    grain.py kept WxH dark|bright|colour across|time SOURCE DECODED
        Prints the least and the most, over the frames, of the decoded roughness over the source's.
"""
from __future__ import annotations

import random
import sys
from pathlib import Path

BORDER = 32  # of a quarter, where synthesised noise fades out


def draw(width: int, height: int, frames: int, deviations: list[float], motion: int | None) -> None:
    for frame in range(frames):
        rnd = random.Random(frame if motion is None else 0)
        shift = frame * (motion or 0)
        for plane in range(3):
            means, scale = ((128, 128), deviations[2]) if plane else ((64, 192), 1)
            for y in range(height // 2):
                noise = [rnd.gauss(0, 1) for _ in range(width)]
                row = (means[2 * x // width]
                       + scale * deviations[2 * x // width] * noise[(x + shift) % width]
                       for x in range(width))
                sys.stdout.buffer.write(bytes(round(value) for value in row))
            for y in range(height - height // 2):
                sys.stdout.buffer.write(bytes(128 if plane else 60 + (x + 2 * y) // 8
                                              for x in range(width)))


def roughness(data: bytes, width: int, height: int, part: str, axis: str) -> list[int]:
    """For each frame, the sum of the distances from each sample to the next."""
    size = 3 * width * height
    step = 1 if axis == "across" else size
    left = (width // 2 if part == "bright" else 0) + BORDER // 2
    first = left + (width * height if part == "colour" else 0)
    places = [first + y * width + x
              for y in range(height // 2 - BORDER) for x in range(width // 2 - BORDER)]
    return [sum(abs(data[start + at] - data[start + at + step]) for at in places)
            for start in range(0, len(data) - step, size)]


def main(command: str, size: str, *rest: str) -> None:
    width, height = map(int, size.split("x"))
    if command == "draw":
        draw(width, height, int(rest[0]), [float(word) for word in rest[1:4]],
             int(rest[4]) if rest[4:] else None)
        return
    source, decoded = (roughness(Path(name).read_bytes(), width, height, rest[0], rest[1])
                       for name in rest[2:])
    assert len(source) == len(decoded)
    shares = [after / before for before, after in zip(source, decoded)]
    print(f"{min(shares):.3f} {max(shares):.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
