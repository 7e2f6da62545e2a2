"""Explicit 64-byte vectors for Numba.

Ensembles are short (50 to 100 neurons), so an auto-vectorised loop would spend most of its time
in the scalar remainder. These vectors have the same width on every processor, and LLVM splits
them where registers are narrower, so sums are taken in the same order everywhere.

Vectors support ``+ - * /`` and comparisons. A scalar operand takes the vector's precision.
Positions count elements from the start of a contiguous array, and are not checked.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol, cast

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import RefType, iternext_impl
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

VECTOR_BYTES = 64

_INT32 = ir.IntType(32)
_INT64 = ir.IntType(64)


class Intrinsic(Protocol):
    """Compiled code calls an intrinsic without its first parameter, the typing context."""

    def __call__(self, *args: Any) -> Any: ...


def typed_intrinsic(definition: Callable[..., Any]) -> Intrinsic:
    return cast(Intrinsic, intrinsic(definition))


class Vector(types.Type):
    """The Numba type of `lanes` floats, or of as many truth values."""

    def __init__(self, dtype: Any, lanes: int | None = None) -> None:
        self.dtype = dtype
        self.lanes = lanes or 8 * VECTOR_BYTES // dtype.bitwidth
        super().__init__(f"Vector({dtype}, {self.lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _call(builder: Any, name: str, returns: Any, *args: Any, **options: Any) -> Any:
    signature = ir.FunctionType(returns, [arg.type for arg in args])
    function = cgutils.get_or_insert_function(builder.module, signature, name)
    return builder.call(function, args, **options)


def _suffix(vector: Any) -> str:
    return f"v{vector.count}{vector.element.intrinsic_name}"


def _repeat(builder: Any, value: Any, count: int) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, count), None)
    first = builder.insert_element(blank, value, _INT32(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_INT32, count), None))


def _widen(context: Any, builder: Any, value: Any, given: Any, vector: Vector) -> Any:
    if isinstance(given, Vector):
        return value
    return _repeat(builder, context.cast(builder, value, given, vector.dtype), vector.lanes)


def _define_operator(function: Any, emit: Callable[..., Any], compares: bool = False) -> None:
    @type_callable(function)
    def infer(context: Any) -> Any:
        def result(left: Any, right: Any) -> Vector | None:
            vector = left if isinstance(left, Vector) else right
            if not isinstance(vector, Vector):
                return None
            return Vector(types.boolean, vector.lanes) if compares else vector

        return result

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = next(given for given in signature.args if isinstance(given, Vector))
        pairs = zip(args, signature.args, strict=True)
        return emit(builder, *(_widen(context, builder, *pair, vector) for pair in pairs))

    for operands in (Vector, Vector), (Vector, types.Number), (types.Number, Vector):
        lower_builtin(function, *operands)(lower)


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, left, right: getattr(builder, name)(left, right, flags=["contract"])


for _name, _code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_operator(getattr(operator, _name), _arithmetic(_code))
    _define_operator(getattr(operator, "i" + _name), _arithmetic(_code))
_define_operator(operator.gt, lambda builder, *pair: builder.fcmp_ordered(">", *pair), True)
_define_operator(operator.lt, lambda builder, *pair: builder.fcmp_ordered("<", *pair), True)
_define_operator(operator.le, lambda builder, *pair: builder.fcmp_ordered("<=", *pair), True)
_define_operator(operator.ne, lambda builder, *pair: builder.fcmp_unordered("!=", *pair), True)


def _pointer(context: Any, builder: Any, signature: Any, args: Any) -> tuple[Any, Any]:
    """The address of `args[0][args[1]]`, and the LLVM type of the vector there."""
    array = signature.args[0]
    data = context.make_array(array)(context, builder, args[0]).data
    position = context.cast(builder, args[1], signature.args[1], types.int64)
    vector = context.get_value_type(Vector(array.dtype))
    return builder.bitcast(builder.gep(data, [position]), vector.as_pointer()), vector


def _check(context: Any, builder: Any, signature: Any, args: Any, count: Any, lanes: int) -> None:
    """Under NUMBA_BOUNDSCHECK=1, raise unless the first `count` lanes lie inside the array."""
    if context.enable_boundscheck:
        size = context.make_array(signature.args[0])(context, builder, args[0]).nitems
        position = context.cast(builder, args[1], signature.args[1], types.int64)
        count = builder.select(builder.icmp_signed("<", count, _INT64(lanes)), count, _INT64(lanes))
        with builder.if_then(builder.icmp_signed(">", count, _INT64(0))):
            for index in position, builder.add(position, builder.sub(count, _INT64(1))):
                cgutils.do_boundscheck(context, builder, index, size)


def _first_lanes(builder: Any, count: Any, lanes: int) -> Any:
    order = ir.Constant(ir.VectorType(_INT32, lanes), list(range(lanes)))
    return builder.icmp_signed("<", order, _repeat(builder, builder.trunc(count, _INT32), lanes))


@typed_intrinsic
def lanes(typing: Any, array: Any) -> Any:
    """How many of this array's elements a vector holds."""
    return types.int64(array), lambda *_: _INT64(Vector(array.dtype).lanes)


class _Positions(types.SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("Positions", types.int64)


@register_model(_Positions)
class _PositionsModel(models.StructModel):
    def __init__(self, manager: Any, kind: _Positions) -> None:
        fields = [("next", types.EphemeralPointer(types.int64))]
        super().__init__(manager, kind, [*fields, ("stop", types.int64), ("step", types.int64)])


@typed_intrinsic
def vectors(typing: Any, array: Any, size: Any) -> Any:
    """As ``range(0, size, lanes(array))``, for loops so short that unrolling them would cost."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        positions = context.make_helper(builder, signature.return_type)
        positions.next, positions.stop = cgutils.alloca_once_value(builder, _INT64(0)), args[1]
        positions.step = _INT64(Vector(array.dtype).lanes)
        return positions._getvalue()

    return _Positions()(array, types.int64), emit


@lower_builtin("iternext", _Positions)
@iternext_impl(RefType.UNTRACKED)
def _next_position(context: Any, builder: Any, signature: Any, args: Any, result: Any) -> None:
    positions = context.make_helper(builder, signature.args[0], args[0])
    position = builder.load(positions.next)
    result.set_valid(builder.icmp_signed("<", position, positions.stop))
    result.yield_(position)
    # An empty piece of assembly hides the number of turns from LLVM.
    hide = ir.FunctionType(_INT64, [_INT64])
    following = builder.asm(hide, "", "=r,0", [builder.add(position, positions.step)], False)
    builder.store(following, positions.next)


@typed_intrinsic
def splat(typing: Any, array: Any, value: Any) -> Any:
    """A vector of the array's precision with `value` in every lane."""
    vector = Vector(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _widen(context, builder, args[1], signature.args[1], vector)

    return vector(array, value), emit


@typed_intrinsic
def load(typing: Any, array: Any, position: Any) -> Any:
    """The whole vector that starts at `position`. Each uint16 is the upper half of a float32."""
    short = array.dtype == types.uint16
    floats = Vector(types.float32 if short else array.dtype)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer, vector = _pointer(context, builder, signature, args)
        _check(context, builder, signature, args, _INT64(1), 1)  # arrays have a vector to spare
        if not short:
            return builder.load(pointer, align=4, typ=vector)
        halves, words = (ir.VectorType(ir.IntType(size), floats.lanes) for size in (16, 32))
        value = builder.load(builder.bitcast(pointer, halves.as_pointer()), align=2, typ=halves)
        value = builder.shl(builder.zext(value, words), words([16] * floats.lanes))
        return builder.bitcast(value, context.get_value_type(floats))

    return floats(array, position), emit


@typed_intrinsic
def store(typing: Any, array: Any, position: Any, value: Any) -> Any:
    """Write a whole vector at `position`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer, vector = _pointer(context, builder, signature, args)
        _check(context, builder, signature, args, _INT64(vector.count), vector.count)
        builder.store(args[2], pointer, align=4)

    return types.void(array, position, Vector(array.dtype)), emit


@typed_intrinsic
def load_first(typing: Any, array: Any, position: Any, count: Any) -> Any:
    """At most `count` elements from `position` on; the other lanes are zero."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer, vector = _pointer(context, builder, signature, args)
        _check(context, builder, signature, args, args[2], vector.count)
        mask = _first_lanes(builder, args[2], vector.count)
        name = f"llvm.masked.load.{_suffix(vector)}.p0"
        return _call(builder, name, vector, pointer, _INT32(4), mask, vector(None))

    return Vector(array.dtype)(array, position, types.int64), emit


@typed_intrinsic
def store_first(typing: Any, array: Any, position: Any, count: Any, value: Any) -> Any:
    """Write at most `count` lanes at `position`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer, vector = _pointer(context, builder, signature, args)
        _check(context, builder, signature, args, args[2], vector.count)
        whole = builder.icmp_signed(">=", args[2], _INT64(vector.count))
        with builder.if_else(whole, likely=True) as (then, otherwise):
            with then:
                builder.store(args[3], pointer, align=4)
            with otherwise:
                mask = _first_lanes(builder, args[2], vector.count)
                name = f"llvm.masked.store.{_suffix(vector)}.p0"
                _call(builder, name, ir.VoidType(), args[3], pointer, _INT32(4), mask)

    return types.void(array, position, types.int64, Vector(array.dtype)), emit


@typed_intrinsic
def prefetch(typing: Any, array: Any, position: Any) -> Any:
    """Start to bring the vector at `position` into the cache. Any position is safe."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer = builder.bitcast(_pointer(context, builder, signature, args)[0], cgutils.voidptr_t)
        to_read, second_level, data = _INT32(0), _INT32(2), _INT32(1)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), pointer, to_read, second_level, data)

    return types.void(array, position), emit


@typed_intrinsic
def where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes where `mask` holds, else `other`. One of them may be a scalar."""
    vector = chosen if isinstance(chosen, Vector) else other

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(args[1:], signature.args[1:], strict=True)
        return builder.select(args[0], *(_widen(context, builder, *p, vector) for p in pairs))

    return vector(mask, chosen, other), emit


def call_lanewise(builder: Any, name: str, value: Any) -> Any:
    """Write a call of LLVM's function of this name, on each lane of a vector."""
    return _call(builder, f"llvm.{name}.{_suffix(value.type)}", value.type, value)


def _lanewise(name: str) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return call_lanewise(builder, name, args[0])

    return typed_intrinsic(lambda typing, vector: (vector(vector), emit))


magnitude, floor = _lanewise("fabs"), _lanewise("floor")


@typed_intrinsic
def total(typing: Any, vector: Any) -> Any:
    """The sum of the lanes, by repeated halving."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = args[0]
        while (half := value.type.count // 2) > 0:
            picks = [ir.VectorType(_INT32, half)(list(range(at, at + half))) for at in (0, half)]
            value = builder.fadd(*(builder.shuffle_vector(value, value, pick) for pick in picks))
        return builder.extract_element(value, _INT32(0))

    return vector.dtype(vector), emit


@typed_intrinsic
def bits(typing: Any, mask: Any) -> Any:
    """An integer whose bit k is lane k of the mask."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(mask.lanes)), _INT64)

    return types.int64(mask), emit


@typed_intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.true_bit)

    return types.int64(types.int64), emit
