#!/usr/bin/env python3
"""Usage: gigapixel.py PHOTOGRAPH WIDTH HEIGHT

Writes a PPM of any size, row by row: the photograph and its mirror images. It needs Pillow.
"""

import sys

from PIL import Image


def main(name: str, width: int, height: int) -> None:
    photo = Image.open(name).convert("RGB")
    stride = 3 * photo.width
    plain, mirrored = photo.tobytes(), photo.transpose(Image.Transpose.FLIP_LEFT_RIGHT).tobytes()
    sys.stdout.buffer.write(f"P6 {width} {height} 255\n".encode())
    for y in range(height):
        turn, row = divmod(y, photo.height)
        start = stride * (photo.height - 1 - row if turn % 2 else row)
        pair = plain[start:start + stride] + mirrored[start:start + stride]
        sys.stdout.buffer.write((pair * (3 * width // len(pair) + 1))[:3 * width])


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
