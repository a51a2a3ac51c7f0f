"""The logarithm, the exponential and the negative binomial density, in plain single-precision arithmetic.

A loop that calls the C library takes one number at a time. With these the compiler takes up to sixteen (SIMD).
Constants are wrapped in `single`, since a bare one would turn the sum to double precision.
"""

import math
from typing import Any

import numpy as np

from upswing.support.compiled import step_kernel

single: Any = np.float32
ONE, _TWO, _LOG_2 = single(1), single(2), single(math.log(2))
_FRACTION_BITS, _EXPONENT_BIAS = 23, 127
_LEAST_EXPONENT = single(-60)  # Products of so small a number are seldom subnormal, which is slow.
_LEAST_EXCESS = single(1e-4)


@step_kernel
def _log_ratio(above: float, below: float, difference: float) -> float:
    """A power of 2, and the series of artanh for the rest. `difference` keeps the digits of a ratio near 1."""
    bits = single(below).view(np.int32)
    twos = np.int32(np.int32(single(above).view(np.int32) - bits + (1 << _FRACTION_BITS - 1)) >> _FRACTION_BITS)
    near = np.int32(bits + (twos << _FRACTION_BITS)).view(single)
    z = (above - near if twos else difference) / (above + near)
    s = z * z
    return single(twos) * _LOG_2 + z * (_TWO + s * (single(2 / 3) + s * (single(2 / 5) + s * single(2 / 7))))


@step_kernel
def log(value: float) -> float:
    return _log_ratio(single(value), ONE, single(value) - ONE)


@step_kernel
def log1p(value: float) -> float:
    return _log_ratio(ONE + value, ONE, value)


@step_kernel
def exp(value: float) -> float:
    """Of a number below 88: a power of 2, and a Padé approximant for the rest."""
    exponent = max(single(value), _LEAST_EXPONENT)
    twos = np.floor(exponent * (ONE / _LOG_2) + single(0.5))
    rest = exponent - twos * _LOG_2
    even, odd = single(120) + single(12) * rest * rest, rest * (single(60) + rest * rest)
    return (even + odd) / (even - odd) * np.int32(np.int32(twos) + _EXPONENT_BIAS << _FRACTION_BITS).view(single)


@step_kernel
def _stirling_error(inverse: float) -> float:
    """What Stirling's formula lacks of log gamma at 1 / `inverse`. From 2 on it is good to 2e-5."""
    return inverse * (single(1 / 12) - inverse * inverse * single(1 / 360))


@step_kernel
def log_poisson_peak(count: float) -> float:
    """The log of the Poisson density of a count at its own mean: the part of `density` that all means share."""
    return count * math.log(count) - count - math.lgamma(count + 1) if count else 0.0


@step_kernel
def density(count: float, log_peak: float, mean: float, excess: float) -> float:
    """Of the negative binomial distribution whose dispersion is 1 + `excess`. The arguments are single.

    It is the saddle-point form, in which no large terms cancel, with the gamma functions taken 2 further on.
    """
    excess = max(excess, _LEAST_EXCESS)
    size, dispersion, surplus = mean / excess, ONE + excess, count - mean - _TWO * excess
    few, many = size + _TWO, size + _TWO + count
    over_few, over_many = ONE / few, ONE / many
    exponent = size * _log_ratio(many, few * dispersion, surplus)
    exponent += count * _log_ratio(many * excess, count * dispersion, -surplus)
    exponent += log_peak + _stirling_error(over_many) - _stirling_error(over_few)
    moved_back = size / (size + count) * ((size + ONE) / (size + count + ONE))
    return exp(exponent) * moved_back * many * over_few * math.sqrt(many * over_few)
