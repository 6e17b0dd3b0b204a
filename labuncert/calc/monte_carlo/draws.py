"""Random deviations for each shape of source (JCGM 101 6.4)."""

import math

import numpy as np
from numpy.random import Generator

from labuncert.calc.components.stated import Bounds, Trapezoidal
from labuncert.calc.schema import Array
from labuncert.calc.sources import Source

_LARGEST_POISSON = 1e15


def _cosine(random: Generator, size: int) -> np.ndarray:
    """Single precision is ten times faster here, and its error of 10⁻⁷·u is far below any run's own noise."""
    angle = random.random(size, dtype=np.float32)
    angle *= np.float32(2 * math.pi)
    return np.cos(angle, out=angle)


def student(random: Generator, dof: float, size: int) -> Array:
    """√(ν·(U^(−2/ν) − 1))·cos(2πV) is exactly Student's t (Bailey 1994), and needs no rejection."""
    radius = random.standard_exponential(size)  # −ln U
    radius *= 2 / dof
    np.expm1(radius, out=radius)
    radius *= dof
    np.sqrt(radius, out=radius)
    radius *= _cosine(random, size)
    return radius


def _uniform(random: Generator, half_width: float, size: int) -> Array:
    draws = random.random(size)
    draws -= 0.5
    draws *= 2 * half_width
    return draws


def off_centre(source: Source) -> float:
    """How far the middle of unequal limits lies from the value."""
    component = source.component
    return source.scale * (component.above - component.below) / 2 if isinstance(component, Bounds) else 0.0


def deviations(source: Source, random: Generator, size: int) -> Array:
    """About the source's own centre."""
    match source.distribution:
        case "t":
            draws = student(random, source.dof, size)
            draws *= source.u
            return draws
        case "rectangular":
            return _uniform(random, math.sqrt(3) * source.u, size)
        case "arcsine":
            return source.amount * _cosine(random, size).astype(np.float64)
        case "triangular" | "trapezoidal":
            beta = source.component.beta if isinstance(source.component, Trapezoidal) else 0
            return _uniform(random, source.amount * (1 + beta) / 2, size) + _uniform(
                random, source.amount * (1 - beta) / 2, size
            )
        case "poisson" if (counts := (source.u / source.scale) ** 2) < _LARGEST_POISSON:
            return (random.poisson(counts, size) - counts) * source.scale
    draws = random.standard_normal(size)  # the same figures as ``normal`` gives, and sooner
    draws *= source.u
    return draws
