"""Notice when a user changes a constant, such as encoders, biases or weights, for a lesion.

Kernels hold constants in layouts of their own. So each one that is lent out is compared with a
copy before the next step, for as long as the user holds it, and a change binds its kernels again.
"""

import threading
import weakref
from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np

from .loop import Loop
from .memory import view_of


class _Owner:
    """The base of a lent array. NumPy then keeps that array alive while any view of it lives."""

    def __init__(self, values: np.ndarray) -> None:
        self.values, self.__array_interface__ = values, values.__array_interface__


class _Loan:
    """A constant's values as the user has them, and as the kernels last saw them.

    Args:
        values: A writable array, or a sparse matrix.
    """

    def __init__(self, values: Any) -> None:
        self.values = values
        self.seen = self.now().copy()
        self.urgent = False  # whether a node's change must act within its step
        self.shown: dict[Any, np.ndarray] = {}  # for the signal, and for views of it
        self._lent: Any = lambda: None

    def now(self) -> np.ndarray:
        return self.values if isinstance(self.values, np.ndarray) else self.values.data

    def show(self, signal: Any, writable: bool) -> np.ndarray:
        if signal not in self.shown:
            if (lent := self._lent()) is None:
                lent = np.asarray(_Owner(self.values))
                self._lent = weakref.ref(lent)
            self.shown[signal] = view_of(lent, signal) if signal.is_view else lent.view()
            self.shown[signal].flags.writeable = writable
        return self.shown[signal]

    def is_held(self) -> bool:
        """Whether the user can still reach the values. Arrays that they let go are forgotten."""
        shown = weakref.WeakValueDictionary(self.shown)
        self.shown.clear()
        self.shown.update(shown)
        return self._lent() is not None or not isinstance(self.values, np.ndarray)

    def has_changed(self) -> bool:
        bits = f"u{self.seen.itemsize}"
        return not np.array_equal(self.now().view(bits), self.seen.view(bits))


class Lender:
    """Lends the constants of a `Loop` to its user, and takes in the changes."""

    def __init__(self, loop: Loop) -> None:
        self._loop = weakref.proxy(loop)
        self._loans: dict[tuple[Any, Any], _Loan] = {}
        self._unlocked: dict[Any, bool] = {}  # in Nengo, `setflags` lasts
        self._lock = threading.RLock()

    def lend(self, signal: Any, dtype: Any, *, urgent: bool) -> Any:
        """The signal's initial value. As in Nengo, it is read-only until `setflags` is called.

        Args:
            signal: A constant, or a view of one.
            dtype: The precision in which to show it.
            urgent: Look for changes after each Python step too, and not only between bursts.
        """
        base = signal.base
        source = self._loop.memory[base] if base.sparse else _writable(base.initial_value)
        if source is None:
            locked = signal.initial_value.astype(dtype, copy=False)
            locked.flags.writeable = False
            return locked.view()
        with self._lock:
            if (base, dtype) not in self._loans:
                values = source if base.sparse else source.astype(dtype, copy=False)
                self._loans[base, dtype] = _Loan(values)
            loan = self._loans[base, dtype]
            loan.urgent |= urgent
            self._loop.before_burst = self.take_in
            if urgent:
                self._loop.program.after_python = self._take_in_urgent
            return source if base.sparse else loan.show(signal, self._unlocked.get(signal, False))

    def take_in(self, *, urgent: bool = False) -> None:
        """Make every change take effect. The caller holds the loop's lock."""
        changed = set()
        with self._lock:
            for key, loan in list(self._loans.items()):
                if urgent and not loan.urgent:
                    continue
                self._unlocked.update({s: a.flags.writeable for s, a in loan.shown.items()})
                is_held = loan.is_held()
                if loan.has_changed():
                    changed.update(self._accept(key[0], loan))
                if not is_held:
                    del self._loans[key]
        if changed:
            memory = self._loop.memory
            for signal in changed:
                memory.refresh(signal)
            self._loop.program.rebind(changed & memory.constants)

    def _take_in_urgent(self) -> None:
        self.take_in(urgent=True)

    def _accept(self, signal: Any, loan: _Loan) -> list[Any]:
        """Put a change in the model, as Nengo has it, and list the signals that share the array."""
        before, loan.seen = loan.seen, loan.now().copy()
        sharers = self._sharers[self._storage(signal)]
        if not signal.sparse:
            if loan.values.dtype != signal.dtype:
                np.copyto(_writable(signal.initial_value), loan.seen, where=loan.seen != before)
            for sharer in sharers:
                copy = self._loans.get((sharer, self._loop.memory.dtype))
                if copy and copy is not loan and copy.values.dtype != sharer.dtype:
                    untouched = copy.values == copy.seen
                    for array in copy.values, copy.seen:
                        np.copyto(array, sharer.initial_value, where=untouched)
        return sharers

    def _storage(self, signal: Any) -> int:
        return id(self._loop.memory[signal] if signal.sparse else signal.initial_value.base)

    @cached_property
    def _sharers(self) -> dict[int, list[Any]]:
        sharers = defaultdict(list)
        for signal in self._loop.memory.bases:
            sharers[self._storage(signal)].append(signal)
        return sharers


def _writable(values: np.ndarray) -> Any:
    """A writable view, or None where NumPy refuses one, as it then does on Nengo."""
    view = values.view()
    try:
        view.flags.writeable = True
    except ValueError:
        return None
    return view
