"""Section 12.5: the residual that leads from a prediction to a sample index."""

from bisect import bisect_right
from functools import cache

from .arithmetic import ArithmeticDecoder, P, Weights
from .conventions import clip, log2
from .predictor import Prediction
from .index_arrays import Guides, IndexArray


@cache
def bell(class_: int, bias: int) -> list[int]:
    def tail(d: int) -> int:
        z = d * 8192 // ((17 + 2 * (class_ & 7)) << (class_ >> 3))
        q = 256 + (z >> 2) + (5 * z * z >> 13)
        v = 1 << 39
        for _ in range(3):
            v = v * 256 // q
        return v + 1

    def beyond(i: int) -> int:
        return tail(16 * i - 8 - bias) + tail(16 * i - 8 + bias)

    def odds(a: int, b: int) -> int:
        return max(bisect_right(P, a * 32768 // b) - 1, 0)

    return ([odds(beyond(1), 2**40), odds(tail(8 + bias), beyond(1))]
            + [odds(beyond(i), beyond(i - 1)) for i in range(2, 16)])


class ResidualReader:
    """Serves one tile plane."""

    def __init__(self, coder: ArithmeticDecoder, top: int, step: int) -> None:
        self.coder = coder
        self.top = top
        self.step = step
        self.by_spread = Weights.zeros(14, 16)
        self.by_equality = Weights.zeros(3, 24, 16)

    def read(self, A: IndexArray, guides: Guides, x: int, y: int, f: Prediction) -> int:
        guess = (f.mean + 8) >> 4
        side = -1 if f.mean < 16 * guess else 1
        bias = abs(f.mean - 16 * guess) // self.step
        width = max(2 * f.spread // self.step, 1)
        o = log2(width)
        k = max(o - 6, 0)
        class_ = 8 * (o - k) + ((8 * width >> o) & 7)
        if k > 0:
            bias = (bias + 8) >> k

        bound = 0 if 0 < guess < self.top else 1 if (side > 0) == (guess == 0) else 2
        equality = ((A.at(x - 1, y) == guess) + 2 * (A.at(x, y - 1) == guess)
                    + 4 * (guides.F is not None and guides.F.at(x, y) == guess) + 8 * bound)
        n = self.read_count(bell(class_, bias),
                            [self.by_spread[class_ >> 2],
                             self.by_equality[(class_ >= 28) + (class_ >= 44)][equality]])
        residual = (n << k) - (1 << k >> 1) + self.coder.uniform(1 << k)
        return clip(guess + side * self.step * residual, 0, self.top)

    def read_count(self, odds: list[int], rows: list[Weights]) -> int:
        """Returns n."""
        def ask(i: int) -> int:
            fixed = Weights([], [(2 * odds[i] - 511) * 1024])  # thrown away with what it learns
            return self.coder.bit(fixed, *(row[i] for row in rows), shift=5)

        if not ask(0):
            return 0
        negative, n = ask(1), 1
        while n < 15 and ask(n + 1):
            n += 1
        if n == 15:
            m = 0
            while m < 16 and self.coder.even():
                m += 1
            n += (1 << m) - 1 + self.coder.uniform(1 << m)
        return -n if negative else n
