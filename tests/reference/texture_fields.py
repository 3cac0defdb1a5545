"""The end of section 2.1: a picture's fields for texture."""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

from .bits import Reader


class TextureModel(NamedTuple):
    """The fields that an inter picture may take from the key picture."""

    curve: tuple[int, ...] = (0,) * 9
    seed: int = 0
    strengths: tuple[int, ...] = (0, 0, 0)  # by plane
    spectra: tuple[int, ...] = (0, 0, 0)


class Texture(NamedTuple):
    model: TextureModel
    attenuation: int
    overlaps: list[int]  # by plane
    max_level: int


def read_model(r: Reader, planes: int) -> TextureModel:
    has_curve = r.u(1)
    curve = tuple(accumulate([r.se(1, 63) if has_curve else 0 for _ in range(8)], initial=0))
    seed = r.u(6) if r.u(1) else 0
    strengths = tuple(r.u(6) if plane == 0 or r.u(1) else 0 for plane in range(planes))
    luma = r.u(3)
    chroma = r.u(3) if any(strengths[1:]) else 0
    return TextureModel(curve, seed, strengths, (luma, chroma, chroma))


def read_texture(r: Reader, planes: int, of_key: TextureModel | None) -> Texture:
    """planes leaves out alpha, and of_key is None in a key picture."""
    model = read_model(r, planes) if of_key is None or r.u(1) else of_key
    attenuation = r.ue(0, 63)
    overlaps = [r.u(3) if strength else 0 for strength in model.strengths]
    return Texture(model, attenuation, overlaps, r.ue(0, 7))
