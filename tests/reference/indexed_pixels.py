"""Section 12.8: the model by which an indexed frame's pixels are read."""

from __future__ import annotations

from collections.abc import Iterable

from .arithmetic import ArithmeticDecoder, P
from .colour_table import Colours
from .conventions import clip, log2
from .masses import Masses
from .palette_indices import WORD, mix

RATE = 175, 140, 116, 100, 87, 77, 70, 63, 58, 53, 50, 46, 43, 41, 38, 18
NEAR = (-1, 0), (0, -1), (1, -1), (-1, -1), (-2, 0), (0, -2)  # of N[0] to N[5]
FAR = (-4, 0), (0, -4), (2, -2)  # of N[7] to N[9]
WIDE = (-2, 0), (0, -2), (-2, -1), (2, -1), (-1, -2), (1, -2), (-3, 0), (-4, 0)  # in H[0]


def bits(digits: Iterable[bool]) -> int:
    v = 0
    for digit in digits:
        v = 2 * v + digit
    return v


def compare(a: int, b: int) -> int:
    def L(v: int) -> int:
        return 256 * (log2(v) - 1) + ((v << 8) >> log2(v))

    return clip(11 * (L(a + 1) - L(b + 1)), -32768, 32767)


class PixelReader:
    """Serves one frame."""

    def __init__(self, coder: ArithmeticDecoder, table: list[int], masses: Masses, Z: Colours,
                 V: Colours | None) -> None:
        self.coder = coder
        self.table = table
        self.entry = {colour: i for i, colour in enumerate(table)}
        self.masses = masses
        self.Z, self.V = Z, V
        self.B = clip(log2(Z.w * Z.h) + 4, 12, 18)
        self.T = [0] * (1 << self.B)
        self.seen: dict[int, tuple[int, int]] = {}  # hash and position
        self.gain = [56000] * 11
        self.distance, self.length = 1, 0
        # Of the current pixel:
        self.H: list[int] = []
        self.N: list[int] = []
        self.excluded: set[int] = set()

    def read(self, x: int, y: int) -> int:
        Z, V = self.Z, self.V
        west = mix(1, Z.at(x - 1, y))
        narrow = mix(west, Z.at(x, y - 1), Z.at(x - 1, y - 1), Z.at(x + 1, y - 1))
        self.H = [mix(narrow, *(Z.at(x + i, y + j) for i, j in WIDE)), west,
                  mix(2**30, V.at(x, y) if V else Z.at(x, y - 1))]
        known = self.look_up(narrow, Z.position(x, y))
        match = Z.at(x - self.distance, y)
        self.N = ([Z.at(x + i, y + j) for i, j in NEAR] + [match]
                  + [Z.at(x + i, y + j) for i, j in FAR])
        self.excluded = set()

        long = self.length >= 24
        if long and self.guess_match(match, known):
            colour = match
        else:
            self.masses.predict(x, y)
            if V and not (long and match == V.at(x, y)) and self.guess_previous(V, x, y):
                colour = V.at(x, y)
            else:
                colour = self.halve()
        self.length = min(self.length + 1, 1023) if colour == match else 0
        return colour

    def look_up(self, narrow: int, position: int) -> int:
        """Sets distance, and returns known."""
        known = 0
        for hash_, limit, k in (narrow, 1, 1), (self.H[0], 24, 2):
            e = self.seen.get(hash_ >> (34 - self.B))
            if e and e[0] == hash_:
                known = k
                if self.length < limit:
                    self.distance = position - e[1]
            self.seen[hash_ >> (34 - self.B)] = hash_, position
        return known

    def exclude(self, g: int) -> int:
        """How guess() starts. Returns S0."""
        if g in self.entry:
            self.excluded.add(self.entry[g])
        return bits(colour == g for colour in self.N[:7])

    def guess_match(self, g: int, known: int) -> int:
        return self.ask(0, g, 0, self.exclude(g), 4 * log2(self.length + 1) + known)

    def guess_previous(self, V: Colours, x: int, y: int) -> int:
        g, n = V.at(x, y), len(self.table)
        S0 = self.exclude(g)
        S1 = bits([g not in self.entry]
                  + [colour == V.at(x + i, y + j) for colour, (i, j) in zip(self.N, NEAR)])
        cuts = 0, n >> 2, n >> 1, ((n >> 1) + n) >> 1, n
        whole = sum(self.mass(start, end) for start, end in zip(cuts, cuts[1:]))
        return self.ask(1, g, compare(self.masses.of(g), self.possible(whole, 0, n)), S0, S1)

    def halve(self) -> int:
        start, end, question = 0, len(self.table), 2
        entries = [(1 << i, self.entry[c]) for i, c in enumerate(self.N) if c in self.entry]
        while end - start > 1:
            middle = (start + end) >> 1
            lower = self.possible(self.mass(start, middle), start, middle)
            upper = self.possible(self.mass(middle, end), middle, end)
            inside = sum(flag for flag, entry in entries if start <= entry < end)
            above = sum(flag for flag, entry in entries if middle <= entry < end)
            if lower > 0 and upper > 0:
                b = self.ask(question, middle, compare(upper, lower),
                             64 * (inside & 63) + (above & 63), (inside & 960) + (above >> 6))
            else:
                b = lower == 0
            start, end = (middle, end) if b else (start, middle)
            question += 1
        return self.table[start] if self.table else 0

    def mass(self, start: int, end: int) -> int:
        return self.masses.of(*self.table[start:end])

    def possible(self, whole: int, start: int, end: int) -> int:
        excluded = [self.mass(i, i + 1) for i in self.excluded if start <= i < end]
        return 0 if len(excluded) == end - start else max(whole - sum(excluded), (whole >> 5) + 1)

    def ask(self, question: int, subject: int, odds: int, S0: int, S1: int) -> int:
        T, asked = self.T, mix(question << 28, subject)
        hashes = [h + asked for h in self.H]
        hashes += [(question << 24) + (3 << 20) + S0, (question << 24) + (4 << 20) + S1]
        places = [(h * 0x2C9277B5 & WORD) >> (32 - self.B) for h in hashes]
        total = (odds * self.gain[question] >> 12) + sum(8 * (T[place] >> 4) for place in places)
        p = P[clip(total >> 11, -256, 255) + 256]
        b = self.coder.interval((self.coder.range >> 15) * p)
        error = b * 32768 - p
        if question == 0 or abs(error) >= 400:
            self.gain[question] = clip(self.gain[question] + ((odds * error + 2**18) >> 19),
                                       -2**18, 2**18 - 1)
            for place in places:
                t, k = T[place], T[place] & 15
                correction = (t >> 4) + ((error * RATE[k] + 512) >> 10)
                T[place] = clip(correction, -2**16, 2**16 - 1) * 16 + min(k + 1, 15)
        return b
