"""Section 12.2: sheets of tones, and their errors."""

from collections import defaultdict
from dataclasses import dataclass

Errors = defaultdict[tuple[int, int], int]


class Sheet:
    def __init__(self, w: int, h: int) -> None:
        self.w, self.h = w, h
        self.tones: dict[tuple[int, int], int] = {}
        self.errors: Errors = defaultdict(int)

    def at(self, x: int, y: int) -> int:
        return self.tones.get((x, y), 0)

    def put(self, x: int, y: int, tone: int) -> None:
        self.tones[x, y] = tone
        if x == self.w - 1:
            self.set_margins(y)

    def set_margins(self, y: int) -> None:
        A, w = self.tones, self.w
        A[w, y] = A[w + 1, y] = A[w - 1, y]
        A[-1, y + 1] = A[-2, y + 1] = A[0, y]
        if y == 0:
            A[-1, 0] = A[-2, 0] = A[0, 0]
            A.update({(x, j): A[x, 0] for j in (-1, -2) for x in range(-2, w + 2)})
        if y == self.h - 1:
            A.update({(x, y + 1): A[x, y] for x in range(-2, w + 2)})


@dataclass
class Guides:
    F: Sheet | None
    S: Sheet | None
    E1: Errors | None
    E2: Errors | None
