"""Turn a Python function and its arguments into a C function pointer and a block of words.

Every kernel gets the same C signature, ``int64 entry(int64 *block)``, so one compiled loop can
call any mix of kernels, whoever wrote them. A kernel is compiled once for each combination of
argument types, never for a model, and is cached on disk.
"""

import ctypes
import hashlib
import struct
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from types import FunctionType
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils, config, types
from numba.core.caching import FunctionCache
from numba.core.errors import NumbaError
from numba.np.arrayobj import populate_array

from ..core.errors import SpikecatError
from ..core.progress import announce
from .fingerprint import fingerprint
from .simd import typed_intrinsic

_WORD = ir.IntType(64)
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)

#: False if NUMBA_DISABLE_JIT is set. Every operator then runs in Python.
JIT = not config.DISABLE_JIT  # pyright: ignore[reportAttributeAccessIssue]
_PACKAGE = __name__.partition(".")[0]

#: The steps of a run at which a call is made. With Python in the loop, each step counts as a first.
EVERY_STEP, FIRST_STEP, LAST_STEP = range(3)

_HELPER: dict[str, Any] = {
    "error_model": "numpy",
    "forceinline": True,
    "no_cpython_wrapper": True,  # only compiled code calls it, and wrappers take long to compile
    "no_cfunc_wrapper": True,
}

#: Decorates a function that only kernels call.
helper: Callable[[Callable[..., Any]], Any] = numba.njit(**_HELPER)


class Call:
    """A kernel bound to its arguments: what the compiled loop runs at each step.

    Args:
        function: Does one step. Anything that Numba can compile, with or without ``numba.njit``.
        *arguments: Numbers, and NumPy arrays, which are shared with the kernel and kept alive.
        checked: Whether an index past the end of an array stops the run with an error, rather
            than corrupting memory. Unchecked loops can be faster. By default every kernel is
            checked but spikecat's own, whose sizes are checked when they are bound.
    """

    #: Set by the planner on work that need not be done at every step.
    when = EVERY_STEP
    #: Set by the planner on work that nothing uses, which runs only at the last step of a run.
    idle = False
    #: For a kernel with state of its own: refills its arrays at a reset, drawing from a generator.
    restart: Callable[[np.random.RandomState], None] | None = None
    #: The calls that threads share, if this one hands them out.
    parts: tuple["Call", ...] = ()

    def __init__(
        self, function: Callable[..., Any], *arguments: Any, checked: bool | None = None
    ) -> None:
        self.name: str = function.__name__
        self.function, self.arguments = function, arguments
        if checked is None:
            checked = str(function.__module__).partition(".")[0] != _PACKAGE
        kinds, words = [], []
        for argument in arguments:
            kind, packed = _pack(argument, self.name)
            kinds.append(kind)
            words += packed
        self.block = np.array(words, dtype=np.int64)
        entry = compiled(function, tuple(kinds), checked)
        self.address: int = entry.address
        self.was_on_disk = bool(entry.cache_hits)

    def runner(self) -> Callable[[], int]:
        """A function that runs the kernel and returns non-zero if it raised. Keep `self` alive."""
        return partial(_ENTRY(self.address), ctypes.c_void_p(self.block.ctypes.data))


def _pack(argument: Any, name: str) -> tuple[Any, list[int]]:
    """The Numba type of an argument, and the words that hold it."""
    if isinstance(argument, np.ndarray) and argument.dtype.kind in "biufcV":
        return numba.typeof(argument), [argument.ctypes.data, *argument.shape, *argument.strides]
    if isinstance(argument, float) or type(argument) is np.float32:
        return numba.typeof(argument), list(struct.unpack("q", struct.pack("d", argument)))
    if isinstance(argument, int | np.integer | np.bool_):
        return types.int64, [int(argument)]
    raise SpikecatError(
        f"The kernel {name} was given a {type(argument).__name__}. "
        "Pass only NumPy arrays of numbers, floats and integers."
    )


def _unpacker(kinds: tuple[Any, ...]) -> Any:
    """The compiled inverse of `_pack`: from a block to a tuple of arguments."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        position = 0

        def word() -> Any:
            nonlocal position
            position += 1
            return builder.load(builder.gep(args[0], [_WORD(position - 1)]))

        def unpack(kind: Any) -> Any:
            if isinstance(kind, types.Float):
                number = builder.bitcast(word(), ir.DoubleType())
                return context.cast(builder, number, types.float64, kind)
            if not isinstance(kind, types.Array):
                return word()
            array = context.make_array(kind)(context, builder)
            populate_array(
                array,
                data=builder.inttoptr(word(), array.data.type),
                shape=cgutils.pack_array(builder, [word() for _ in range(kind.ndim)], _WORD),
                strides=cgutils.pack_array(builder, [word() for _ in range(kind.ndim)], _WORD),
                itemsize=context.get_abi_sizeof(context.get_data_type(kind.dtype)),
                meminfo=None,
            )
            return array._getvalue()

        return context.make_tuple(builder, signature.return_type, [unpack(k) for k in kinds])

    return typed_intrinsic(lambda typing, block: (types.Tuple(kinds)(block), emit))


# Each copy of `_entry` gets its own values for these two. A closure would defeat Numba's cache.
_kernel: Any = None
_arguments: Any = None


def _entry(block: Any) -> int:
    try:
        _kernel(*_arguments(block))
    except Exception:
        return 1
    return 0


def _jitted(function: Any, checked: bool) -> Any:
    if not hasattr(function, "py_func"):
        return numba.njit(**_HELPER, boundscheck=checked)(function)
    if not checked:
        return function
    options = function.targetoptions | {"boundscheck": True}
    return numba.jit(locals=function.locals, **options)(function.py_func)


@cache
def compiled(function: Any, kinds: tuple[Any, ...], checked: bool) -> Any:
    """The C entry point of `function` for these argument types, from the disk if it is there."""
    announce(f"compiling: {function.__name__}")
    kernel = _jitted(function, checked)
    scope = {"__name__": __name__, "_kernel": kernel, "_arguments": _unpacker(kinds)}
    entry = FunctionType(_entry.__code__, scope)
    # Numba names cache files after the function and numbers its variants, so two processes that
    # save different variants can swap them. With one name a variant, racers write the same thing.
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    versions = numba.__version__, np.__version__
    checks = checked, config.BOUNDSCHECK  # pyright: ignore[reportAttributeAccessIssue]
    variant = repr((fingerprint(function), kinds, checks, versions, processor))
    digest = hashlib.sha256(variant.encode()).hexdigest()[:24]
    entry.__qualname__ = f"{function.__name__}_{digest}"
    compile_entry = partial(numba.cfunc, types.int64(types.CPointer(types.int64)))
    try:
        return compile_entry(cache=True)(entry)
    except NumbaError as error:
        raise SpikecatError(
            f"Numba cannot compile the kernel {function.__name__}. Correct it, or remove its "
            f"registration to run the operator in Python. Numba says: {error}"
        ) from error
    except Exception:  # nowhere to write, a full disk or a damaged file: do without the cache
        with suppress(Exception):
            FunctionCache(entry).flush()  # so that the next process replaces a damaged file
        return compile_entry(cache=False)(entry)


@typed_intrinsic
def invoke(typing: Any, address: Any, block: Any) -> Any:
    """Call an entry point from compiled code."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = _WORD.as_pointer()
        entry = builder.inttoptr(args[0], ir.FunctionType(_WORD, [pointer]).as_pointer())
        return builder.call(entry, [builder.inttoptr(args[1], pointer)])

    return types.int64(types.int64, types.int64), emit


@typed_intrinsic
def copy_bytes(typing: Any, target: Any, source: Any, count: Any) -> Any:
    """Copy between two addresses from compiled code."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointers = [builder.inttoptr(address, cgutils.voidptr_t) for address in args[:2]]
        cgutils.raw_memcpy(builder, pointers[0], pointers[1], args[2], 1)

    return types.void(types.int64, types.int64, types.int64), emit
