"""Section 4: the arithmetic decoder and its models."""

import math
import re
from collections.abc import Sequence
from functools import cache

from . import tables
from .conventions import clip, wrap

ARRAYS = """
split_shape[6][6][4]  split_near[5][5][4]  split_guide[6][4]  split_depth[5][2]
kind_size[5][3]  kind_near[3][2][3]  kind_activity[6][3]
join[5][2]  join_side[3]  copy[5]  copy_index[2]  far[5]
offset_size[5][8]  offset_axis[4][8]  isometry[3][8]  time_offset[8]  time_flags[2]
scale_sign[4]  scale_size[2][32]  scale_origin[4][32]
candidate[3][4]  refine[5]  refine_candidate[5]  refine_near[3]
two_vectors[2]  ref[3][2]  vector[2][3][8]
mean_size[5][8]  mean_kind[6][8]  mean_near[8][8]
coded_size[5][5]  coded_near[6][6]  coded_guide[7]  slice_time[4][4]  slice_history[9]
last_area[9][8]  last_near[15][8]  last_kind[4][8]  last_side[5]  last_inset[8][8]
zero_energy[3][18]  zero_place[5][8][3]  zero_block[3][3][8]
level_energy[2][18][8]  level_place[5][8][2]  level_block[3][8][2]
"""
ARRAYS_V2 = """
drawn_size[5][3]  drawn_near[3][2][3]  drawn_activity[6][3]  drawn_coded[3][5]  drawn_last[2][8]
zero_mean[2]
bv_known[2][3][5]  bv_index[2][3][8]  bv_has_delta[2][5]  bv_delta[3][8]
bv_far[2][16]  bv_flags[3]  two_domains[3][5]
directed[3][5]  directed_guide[2]  angle_known[3][5]  angle_index[2]  angle_turn[5][8]  angle[2][64]
colours[2][8]  qmap[4][8]  qmap_sign[3]
mirrored[3][5]  mirrored_delta[3][8]  ref_kept[3]  ref_index[3][2]
zero_earlier[18][8]  level_earlier[18][2]
"""
ARRAYS_V3 = """
ranked_size[5]  ranked_near[3][3][2]  ranked_activity[6]  ranked_coded[5]  ranked_last[8]
ratio_near[5]  ratio_size[5][3]  blend_size[4][5]  blend_near[3]  blend_count[4][3]
rank[4][8]  contrast[2]
skip_kind[5][3]  skip_size[5][3]  skip_near[3][3]
skip_last[3][8]  skip_zero[3][8][3]  skip_level[3][2]
geometric_sign[4][5]  geometric_sign_like[4][3]
geometric_origin[2][4][16]  geometric_size[2][5][16]  geometric_like[2][8][16]
mean_sign[2][5][5]  mean_sign_guide[2][3][5]
"""


class Weights:
    """An array of weights, indexed as in the text. With no index left, it is one weight."""

    def __init__(self, shape: Sequence[int], values: Sequence[int]) -> None:
        assert len(values) == math.prod(shape)
        self.shape, self.first_values = shape, values
        self.value = values[0]
        self.parts: dict[int, Weights] = {}  # made on first use, since a small tile uses few

    @staticmethod
    def zeros(*shape: int) -> "Weights":
        return Weights(shape, [0] * math.prod(shape))

    def __getitem__(self, index: int) -> "Weights":
        if index not in self.parts:
            assert 0 <= index < self.shape[0]
            n = math.prod(self.shape[1:])
            self.parts[index] = Weights(self.shape[1:], self.first_values[index * n:][:n])
        return self.parts[index]


Model = dict[str, Weights]


@cache
def first_weights(version: int, section: str) -> dict[str, tuple[list[int], list[int]]]:
    """Each array's shape and values."""
    arrays = {}
    for array in "".join((ARRAYS, ARRAYS_V2, ARRAYS_V3)[:version]).split():
        name, *sides = re.findall(r"\w+", array)
        shape = [int(n) for n in sides]
        entries = tables.priors(version, section, name) or [0] * math.prod(shape)
        arrays[name] = shape, [4096 * entry for entry in entries]
    return arrays


def new_model(version: int, section: str) -> Model:
    return {name: Weights(*array) for name, array in first_weights(version, section).items()}


def probabilities() -> list[int]:
    p = [0] * 512
    e = 1057095000
    for i in range(256, 512):
        p[i] = 2**45 // (2**30 + e)
        p[511 - i] = 32768 - p[i]
        e = e * 63520 >> 16
    return p


P = probabilities()


class ArithmeticDecoder:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.bytes_read = 0
        self.range = 2**32 - 1
        self.code = 0
        for _ in range(4):
            self.shift_in()

    def shift_in(self) -> None:
        byte = self.data[self.bytes_read] if self.bytes_read < len(self.data) else 0
        self.bytes_read += 1
        self.code = (self.code << 8 | byte) % 2**32

    def ended_well(self, least_length: int) -> bool:
        return self.code < 2**24 and len(self.data) == max(self.bytes_read - 3, least_length)

    def interval(self, bound: int) -> int:
        if self.code < bound:
            bit = 1
            self.range = bound
        else:
            bit = 0
            self.code -= bound
            self.range -= bound
        while self.range < 2**24:
            self.shift_in()
            self.range <<= 8
        return bit

    def even(self) -> int:
        return self.interval(self.range >> 1)

    def bit(self, *weights: Weights, shift: int = 4) -> int:
        assert not any(weight.shape for weight in weights)
        p = P[clip(wrap(sum(weight.value for weight in weights), 32) >> 11, -256, 255) + 256]
        b = self.interval((self.range >> 15) * p)
        for weight in weights:
            weight.value = wrap(weight.value + ((b * 32768 - p + (1 << (shift - 1))) >> shift), 32)
        return b

    def uniform(self, n: int) -> int:
        v = 0
        while n > 1:
            half = n >> 1
            if self.even():
                v += half
                n -= half
            else:
                n = half
        return v

    def number(self, rows: list[Weights], most: int) -> int:
        lo = hi = k = 0
        while hi < most and self.bit(*(row[min(k, 7)] for row in rows)):
            lo = hi + 1
            hi = max(2 * hi, 1)
            k += 1
        return lo + self.uniform(min(hi, most) - lo + 1)

    def signed(self, rows: list[Weights], most: int) -> int:
        v = self.number(rows, most)
        return -v if v > 0 and self.even() else v

    def unary(self, row: Weights, n: int) -> int:
        k = 0
        while k < n - 1 and self.bit(row[k]):
            k += 1
        return k

    def tree(self, rows: list[Weights], n: int) -> int:
        k = 1
        for _ in range(n):
            k = 2 * k + self.bit(*(row[k] for row in rows))
        return k - (1 << n)
