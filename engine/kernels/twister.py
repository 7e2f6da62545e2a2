"""NumPy's `RandomState` in compiled code: the same numbers from the same seed, a block at a time.

The generator is the Mersenne Twister of Matsumoto and Nishimura (1998).
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types

from ..compiler import helper
from ..simd import typed_intrinsic

_WORDS, _MIDDLE, _LANES = 624, 397, 16
_VECTOR = ir.VectorType(ir.IntType(32), _LANES)
#: A block has this many numbers, since each takes two words.
DRAWS = _WORDS // 2

#: `words` make the next block, and of this block's `draws`, those from `used` to `count` are left.
#: Both end with room for vectors that reach past them.
GENERATOR = np.dtype(
    [
        ("words", np.uint32, _WORDS + _LANES),
        ("draws", np.float64, DRAWS + _LANES),
        ("used", np.int64),
        ("count", np.int64),
    ]
)


def continue_from(generator: Any, rng: np.random.RandomState) -> None:
    """Make a `GENERATOR` record give the numbers that `rng` would give next."""
    twister: Any = np.random.MT19937(0)
    twister.state = rng.get_state(legacy=False)
    now = twister.state["state"]
    twister.random_raw(_WORDS)
    # Any 624 words in a row are a state, so a block can begin wherever `rng` has got to.
    words = np.concatenate([now["key"], twister.state["state"]["key"]])
    generator["words"][:_WORDS] = words[now["pos"] : now["pos"] + _WORDS]
    generator["used"] = generator["count"] = DRAWS


def _each(value: int) -> Any:
    return _VECTOR([value] * _LANES)


def _twisted(builder: Any, words: Any, following: Any, far: Any) -> Any:
    top, rest = builder.and_(words, _each(0x80000000)), builder.and_(following, _each(0x7FFFFFFF))
    mixed = builder.lshr(builder.or_(top, rest), _each(1))
    odd = builder.mul(builder.and_(following, _each(1)), _each(0x9908B0DF))
    return builder.xor(far, builder.xor(mixed, odd))


def _fractions(builder: Any, words: Any) -> Any:
    """Temper the words, and make 53 bits of a number from 0 to 1 out of each pair."""
    for shift, mask in (-11, -1), (7, 0x9D2C5680), (15, 0xEFC60000), (-18, -1):
        moved = (builder.shl if shift > 0 else builder.lshr)(words, _each(abs(shift)))
        words = builder.xor(words, builder.and_(moved, _each(mask)))
    pairs = _LANES // 2
    words, floats = (
        builder.lshr(words, _VECTOR([5, 6] * pairs)),
        ir.VectorType(ir.DoubleType(), pairs),
    )
    parts = []
    for first, scale in (0, 2.0**-27), (1, 2.0**-53):
        picks = ir.VectorType(ir.IntType(32), pairs)(list(range(first, _LANES, 2)))
        part = builder.sitofp(builder.shuffle_vector(words, words, picks), floats)
        parts.append(builder.fmul(part, floats([scale] * pairs)))
    return builder.fadd(*parts)


@typed_intrinsic
def _advance(typing: Any, words: Any, draws: Any, position: Any, far: Any, target: Any) -> Any:
    """Turn the vector of words at `position` into draws, and write its successor at `target`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def pointer(array: int, at: Any, kind: Any) -> Any:
            data = context.make_array(signature.args[array])(context, builder, args[array]).data
            return builder.bitcast(builder.gep(data, [at]), kind.as_pointer())

        position, far, target = args[2:]
        places = position, builder.add(position, position.type(1)), far
        old = [builder.load(pointer(0, at, _VECTOR), align=4, typ=_VECTOR) for at in places]
        builder.store(_twisted(builder, *old), pointer(0, target, _VECTOR), align=4)
        values, half = _fractions(builder, old[0]), builder.lshr(position, position.type(1))
        builder.store(values, pointer(1, half, values.type), align=4)

    return types.void(words, draws, types.int64, types.int64, types.int64), emit


@helper
def refill(generator: Any) -> None:
    """Draw a block of numbers from 0 to 1. Words are replaced in turn, round a circle."""
    _advance(generator.words, generator.draws, 0, _MIDDLE, _WORDS)
    for k in range(0, _WORDS, _LANES):
        far = k + _MIDDLE if k + _MIDDLE < _WORDS else k + _MIDDLE - _WORDS
        _advance(generator.words, generator.draws, k, far, k)
    generator.used, generator.count = 0, DRAWS


@helper
def make_normal(generator: Any) -> None:
    """Turn a fresh block into fewer standard normal numbers, by Marsaglia's polar method."""
    draws, count = generator.draws, 0
    for k in range(0, DRAWS, 2):
        x, y = 2 * draws[k] - 1, 2 * draws[k + 1] - 1
        draws[count], draws[count + 1] = y, x
        square = x * x + y * y
        count += 2 * ((square > 0) & (square < 1))
    for k in range(0, count, 2):
        square = draws[k + 1] * draws[k + 1] + draws[k] * draws[k]
        factor = math.sqrt(-2 * math.log(square) / square)
        draws[k] *= factor
        draws[k + 1] *= factor
    generator.count = count
