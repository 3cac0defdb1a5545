"""Section 12.7: the masses of an indexed frame's colours."""

from __future__ import annotations

from functools import cache

from .colour_table import Colours, components, extents
from .conventions import clip, log2
from .index_arrays import Guides, IndexArray
from .predictor import FACTORS, Prediction, Predictor

TOP = 2047


class Component:
    """An active one."""

    def __init__(self, k: int, w: int, h: int, V: Colours | None) -> None:
        self.k = k
        self.A = IndexArray(w, h)
        F = None
        if V:
            F = IndexArray(w, h)
            for x, y in V.places():
                F.put(x, y, 512 + components(V.at(x, y))[k])
        self.predictor = Predictor(self.A, Guides(F, None, None, None), TOP, FACTORS[:],
                                   3 if V else 1)
        self.dither = [[0] * 8 for _ in range(8)]
        self.prediction: Prediction | None = None  # of the current pixel
        self.centre = self.inverse = 0

    def offset(self, x: int, y: int) -> int:
        return ((self.dither[y & 7][x & 7] + 512) >> 10) - 512

    def predict(self, x: int, y: int) -> None:
        f = self.prediction = self.predictor.predict(x, y)
        self.centre = clip(f.mean + 16 * self.offset(x, y), 0, 16320)
        self.inverse = 65536 // (f.spread + 128)

    def finish(self, x: int, y: int, colour: int) -> None:
        index = clip(components(colour)[self.k] - self.offset(x, y), 0, TOP)
        if f := self.prediction:
            self.predictor.update(x, y, index, f)
            row = self.dither[y & 7]
            row[x & 7] += clip(self.A.errors[x, y], -f.spread, f.spread) - (row[x & 7] >> 11)
            self.prediction = None
        self.A.put(x, y, index)
        if x % 16 == 15 or x == self.A.w - 1:
            self.predictor.adapt(x >> 4, y)


@cache
def clusters(colours: tuple[int, ...]) -> list[tuple[int, int]]:
    """Each component's m and radius."""
    found = []
    for values in zip(*map(components, colours)):
        m = 16 * sum(values) // len(colours)
        found.append((m, sum(abs(16 * K - m) for K in values) // len(colours)))
    return found


class Masses:
    """Serves one frame."""

    def __init__(self, table: list[int], w: int, h: int, V: Colours | None) -> None:
        self.active = [Component(k, w, h, V) for k, extent in enumerate(extents(table)) if extent]

    def predict(self, x: int, y: int) -> None:
        for component in self.active:
            component.predict(x, y)

    def finish(self, x: int, y: int, colour: int) -> None:
        for component in self.active:
            component.finish(x, y, colour)

    def of(self, *colours: int) -> int:
        """The mass of a set at the pixel that was last predicted."""
        if not colours:
            return 0
        q, by_component = 1024, clusters(colours)
        for K in self.active:
            m, radius = by_component[K.k]
            q += (max(abs(m - K.centre) - radius, 0) * K.inverse >> 12)**2
        q &= 31 << (log2(q) - 4)
        v = 1 << 44
        for _ in range(3):
            v = v * 1024 // q
        return len(colours) * (v + 1)
