"""Exponentials and logarithms of the vectors of `simd`, exact to rounding.

The formulas here run once, when a kernel is compiled, and write LLVM's instructions directly.
That costs Numba almost no time.
"""

import math
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types

from .simd import call_lanewise, typed_intrinsic

#: Within this distance of zero, a short Taylor series is enough.
SERIES_RADIUS = 0.125

#: log(2) as a sum, whose first term stays exact when it is multiplied by an exponent.
_LOG_2, _LOG_2_REST = 0.693359375, -2.1219444005469058e-4


class _Lanes:
    """A vector of floats in the code being written. Arithmetic on it adds instructions."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value
        self.single = isinstance(value.type.element, ir.FloatType)
        self.layout: Any = np.finfo(np.float32 if self.single else np.float64)
        self.integers = ir.VectorType(ir.IntType(self.layout.bits), value.type.count)

    def of(self, value: Any) -> Self:
        """A number or an LLVM value, as a vector like this one."""
        if isinstance(value, int | float):
            value = _repeated(self.value.type, float(value))
        return type(self)(self.builder, value.value if isinstance(value, _Lanes) else value)

    def _apply(self, name: str, other: Any) -> Self:
        emit = getattr(self.builder, name)
        return self.of(emit(self.value, self.of(other).value, flags=["contract"]))

    def __add__(self, other: Any) -> Self:
        return self._apply("fadd", other)

    def __sub__(self, other: Any) -> Self:
        return self._apply("fsub", other)

    def __mul__(self, other: Any) -> Self:
        return self._apply("fmul", other)

    def __truediv__(self, other: Any) -> Self:
        return self._apply("fdiv", other)

    def test(self, comparison: str, other: float) -> Any:
        return self.builder.fcmp_ordered(comparison, self.value, self.of(other).value)

    def unless(self, mask: Any, other: Any) -> Self:
        """This vector, with `other` in the lanes where `mask` holds."""
        return self.of(self.builder.select(mask, self.of(other).value, self.value))

    def series(self, coefficient: Callable[[int], float], single: int, double: int) -> Self:
        """The sum of ``coefficient(k) * self**k``, with as many terms as each precision needs."""
        highest, *lower = reversed(range(single if self.single else double))
        total = self.of(coefficient(highest))
        for k in lower:
            total = total * self + coefficient(k)
        return total


Formula = Callable[[_Lanes], _Lanes]


def _repeated(kind: Any, value: float) -> Any:
    return kind([kind.element(value)] * kind.count)


def _split(x: _Lanes) -> tuple[_Lanes, _Lanes]:
    """Positive numbers as ``mantissa * 2**exponent``, with mantissas from 0.71 to 1.41."""
    builder, shift = x.builder, _repeated(x.integers, x.layout.nmant)
    raw, lowest = (builder.bitcast(y.value, x.integers) for y in (x, x.of(0.5**0.5)))
    exponent = builder.ashr(builder.sub(raw, lowest), shift)
    mantissa = builder.bitcast(builder.sub(raw, builder.shl(exponent, shift)), x.value.type)
    return x.of(mantissa), x.of(builder.sitofp(exponent, x.value.type))


def _exp_parts(x: _Lanes) -> tuple[_Lanes, _Lanes]:
    """A power of two and a small excess, such that ``exp(x) = power * (1 + excess)``.

    The result stays between the smallest and the largest normal power of two.
    """
    builder, bias = x.builder, x.layout.maxexp - 1
    for comparison, limit in ("<", (1 - bias) * math.log(2)), (">", bias * math.log(2)):
        x = x.unless(x.test(comparison, limit), limit)
    exponent = x.of(call_lanewise(builder, "floor", (x * (1 / math.log(2)) + 0.5).value))
    rest = x - exponent * _LOG_2 - exponent * _LOG_2_REST
    # Adding 2**nmant moves a whole number into the lowest bits.
    biased = builder.bitcast((exponent + (bias + 2.0**x.layout.nmant)).value, x.integers)
    power = builder.shl(biased, _repeated(x.integers, x.layout.nmant))
    excess = rest * rest.series(lambda k: 1 / math.factorial(k + 1), 7, 13)
    return x.of(builder.bitcast(power, x.value.type)), excess


def _exp(x: _Lanes) -> _Lanes:
    power, excess = _exp_parts(x)
    return power * excess + power


def _expm1(x: _Lanes) -> _Lanes:
    power, excess = _exp_parts(x)
    return power * excess + (power - 1)


def _log1p(x: _Lanes) -> _Lanes:
    """From ``log(1 + f) = 2 atanh(f / (2 + f))``. It needs a finite `x` above -1."""
    mantissa, exponent = _split(x + 1)
    fraction = (mantissa - 1).unless(exponent.test("==", 0), x)
    ratio = fraction / (fraction + 2)
    return ratio * (ratio * ratio).series(lambda k: 2 / (2 * k + 1), 5, 11) + exponent * math.log(2)


def _small_expm1(x: _Lanes) -> _Lanes:
    return x * x.series(lambda k: 1 / math.factorial(k + 1), 5, 10)


def _small_log1p(x: _Lanes) -> _Lanes:
    return x * x.series(lambda k: (-1) ** k / (k + 1), 7, 17)


def _checked_log1p(x: _Lanes) -> _Lanes:
    return _log1p(x).unless(x.test("<=", -1), math.nan)


def _compiled(formula: Formula) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return formula(_Lanes(builder, args[0])).value

    return typed_intrinsic(lambda typing, vector: (vector(vector), emit))


def _with_short_cut(series: Formula, general: Formula) -> Any:
    """A function of a vector, and of whether every lane is within `SERIES_RADIUS` of zero."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        x = _Lanes(builder, args[0])
        result = cgutils.alloca_once_value(builder, series(x).value)
        with builder.if_then(builder.not_(args[1]), likely=False):
            builder.store(general(x).value, result)
        return builder.load(result)

    return typed_intrinsic(lambda typing, vector, near: (vector(vector, types.boolean), emit))


exp, expm1, log1p = map(_compiled, (_exp, _expm1, _log1p))
small_expm1 = _with_short_cut(_small_expm1, _expm1)
small_log1p = _with_short_cut(_small_log1p, _checked_log1p)
