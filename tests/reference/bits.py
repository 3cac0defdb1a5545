"""Reading bytes, and the header's codes of section 2.1."""

from .conventions import require


class Reader:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0  # in bits

    def u(self, n: int) -> int:
        require(self.position + n <= 8 * len(self.data), "truncated")
        v = 0
        for i in range(self.position, self.position + n):
            v = 2 * v + (self.data[i >> 3] >> (7 - (i & 7)) & 1)
        self.position += n
        return v

    def ue(self, k: int, most: int) -> int:
        v = 0
        while self.u(1):
            v += 1 << k
            k += 1
        v += self.u(k)
        require(v <= most, "a field is out of range")
        return v

    def se(self, k: int, most: int) -> int:
        v = self.ue(k, most)
        return -v if v and self.u(1) else v

    def align(self) -> None:
        self.position += -self.position % 8

    def take(self, n: int) -> bytes:
        start = self.position >> 3
        require(start + n <= len(self.data), "truncated")
        self.position += 8 * n
        return self.data[start:start + n]

    def so_far(self) -> bytes:
        return self.data[:self.position >> 3]

    def at_end(self) -> bool:
        return self.position == 8 * len(self.data)
