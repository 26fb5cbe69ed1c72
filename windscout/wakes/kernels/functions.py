"""Elementary functions on lanes, as series that are good to about 1e-6 on the ranges that they state."""

import math

from windscout.wakes.jit import helper
from windscout.wakes.kernels.lanes import (
    Lanes,
    larger,
    magnitude,
    nearest_exponent,
    rounded,
    smaller,
    times_power_of_two,
    where,
)

_LN2 = 0.6931471805599453


@helper
def exp(x: Lanes) -> Lanes:
    """Return e^x, but at least e^-16: squares of smaller values would be denormal, which is slow."""
    x = larger(x, -16.0)
    whole = rounded(x * (1 / _LN2))
    r = x - whole * _LN2
    r2 = r * r
    series = (1.0 + r) + r2 * ((1 / 2 + r * (1 / 6)) + r2 * ((1 / 24 + r * (1 / 120)) + r2 * (1 / 720)))
    return times_power_of_two(series, whole)


@helper
def two_to(x: Lanes) -> Lanes:
    """Return 2^x to 4e-6, but at least 2^-44. It takes two thirds of the time of `exp`."""
    x = larger(x, -44.0)
    whole = rounded(x)
    r = x - whole
    return times_power_of_two(
        1.0 + r * (0.69312198 + r * (0.24023719 + r * (0.05591698 + r * 0.00960041))), whole
    )


@helper
def twice_atanh(q: Lanes) -> Lanes:
    """Return ln((1 + q) / (1 − q)), good to 1e-8 for |q| < 0.2 and to 1e-4 up to 0.625."""
    q2 = q * q
    q4 = q2 * q2
    high = (2 / 9 + q2 * (2 / 11)) + q4 * (2 / 13)
    return q * ((2.0 + q2 * (2 / 3)) + q4 * ((2 / 5 + q2 * (2 / 7)) + q4 * high))


@helper
def log(x: Lanes) -> Lanes:
    """Return ln x for x > 0; the result is exactly 0 at 1."""
    exponent = nearest_exponent(x)
    m = times_power_of_two(x, 0.0 - exponent)
    return exponent * _LN2 + twice_atanh((m - 1.0) / (m + 1.0))


@helper
def asin(s: Lanes) -> Lanes:
    """Return the arcsine, good to 1e-7 for |s| < 0.3 and to 3e-4 up to √½."""
    s2 = s * s
    return s * (1.0 + s2 * (1 / 6 + s2 * (3 / 40 + s2 * (15 / 336 + s2 * (35 / 1152 + s2 * (63 / 2816))))))


@helper
def tan(t: Lanes) -> Lanes:
    """Return the tangent by a Padé approximant, good to 1e-5 for |t| < 0.7."""
    t2 = t * t
    return t * (105.0 - 10.0 * t2) / (105.0 + t2 * (t2 - 45.0))


@helper
def per_factorial(z: Lanes) -> Lanes:
    """Return 1/Γ(1 + z) for z from 0 to 1, by a fitted polynomial."""
    high = -0.04529 + z * (0.1767961 + z * (-0.0593895 + z * 0.0060614))
    return 1.0000003 + z * (0.5771851 + z * (-0.6553638 + z * high))


@helper
def bearing(east: Lanes, north: Lanes) -> Lanes:
    """Return a vector's direction in radians clockwise from north, in [−π, π]."""
    a, b = magnitude(east), magnitude(north)
    low, high = smaller(a, b), larger(larger(a, b), 1e-20)
    past = low > high * math.tan(math.pi / 8)
    t = where(past, low - high, low) / where(past, low + high, high)
    t2 = t * t
    angle = t * (1.0 - t2 * (1 / 3 - t2 * (1 / 5 - t2 * (1 / 7 - t2 * (1 / 9 - t2 * (1 / 11))))))
    angle += where(past, math.pi / 4, 0.0)
    angle = where(a > b, math.pi / 2 - angle, angle)
    angle = where(north < 0.0, math.pi - angle, angle)
    return where(east < 0.0, 0.0 - angle, angle)
