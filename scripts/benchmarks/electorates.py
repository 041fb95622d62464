"""The seeded voters that every benchmark uses."""

import math
import random
from collections import Counter
from fractions import Fraction

SHAPES = ("random", "two-peak", "normal", "uniform")


def _bell(x: float, mean: float, deviation: float) -> float:
    return math.exp(-(((x - mean) / deviation) ** 2) / 2)


def height(shape: str, x: float) -> float:
    """A smooth shape on [0, 1], with a peak of about 1."""
    if shape == "two-peak":
        return _bell(x, 0.3, 0.1) + 0.7 * _bell(x, 0.72, 0.12)
    return _bell(x, 0.5, 0.17) if shape == "normal" else 1.0


def weights(shape: str, size: int, seed: int = 0, top: int = 99) -> list[int]:
    """One weight a position, from 1 to about `top`."""
    if shape == "random":
        rng = random.Random(seed)
        return [rng.randint(1, top) for _ in range(size)]
    return [max(1, round(top * height(shape, i / (size - 1)))) for i in range(size)]


def sample(shape: str, count: int, seed: int = 0) -> dict[Fraction, int]:
    """`count` voters with three decimals, from −1 to 1. Uniform ones are evenly spaced."""
    if shape == "uniform":
        drawn = [round(2000 * i / (count - 1)) for i in range(count)]
    else:
        odds = [height(shape, i / 2000) for i in range(2001)]
        drawn = random.Random(seed).choices(range(2001), odds, k=count)
    return {Fraction(x - 1000, 1000): voters for x, voters in sorted(Counter(drawn).items())}
