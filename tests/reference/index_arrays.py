"""Section 12.2: arrays of sample indices, and their errors."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

Errors = defaultdict[tuple[int, int], int]


class IndexArray:
    def __init__(self, w: int, h: int) -> None:
        self.w, self.h = w, h
        self.indices: dict[tuple[int, int], int] = {}
        self.errors: Errors = defaultdict(int)

    def at(self, x: int, y: int) -> int:
        return self.indices.get((x, y), 0)

    def put(self, x: int, y: int, index: int) -> None:
        self.indices[x, y] = index
        if x == self.w - 1:
            self.set_margins(y)

    def set_margins(self, y: int) -> None:
        A, w = self.indices, self.w
        A[w, y] = A[w + 1, y] = A[w - 1, y]
        A[-1, y + 1] = A[-2, y + 1] = A[0, y]
        if y == 0:
            A[-1, 0] = A[-2, 0] = A[0, 0]
            A.update({(x, j): A[x, 0] for j in (-1, -2) for x in range(-2, w + 2)})
        if y == self.h - 1:
            A.update({(x, y + 1): A[x, y] for x in range(-2, w + 2)})


@dataclass
class Guides:
    F: IndexArray | None
    S: IndexArray | None
    E1: Errors | None
    E2: Errors | None
