"""Notice when a user changes a constant, such as encoders, biases or weights, for a lesion.

Kernels hold constants in layouts of their own. So each one that is lent out is compared with a
copy before the next step, for as long as the user holds it, and a change binds its kernels again.
"""

import weakref
from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np

from .loop import Loop


class _Owner:
    """The base of a lent array. NumPy then keeps that array alive while any view of it lives."""

    def __init__(self, values: np.ndarray) -> None:
        self.values, self.__array_interface__ = values, values.__array_interface__


class _Loan:
    """A constant's values as the user has them, and as the kernels last saw them."""

    def __init__(self, values: Any) -> None:
        self.values = values
        self.seen = self.now().copy()
        self.lent: Any = lambda: values  # a weak reference, once an array is lent
        self.urgent = False  # whether a node's change must act within its step

    def now(self) -> np.ndarray:
        return self.values if isinstance(self.values, np.ndarray) else self.values.data

    def has_changed(self) -> bool:
        bits = f"u{self.seen.itemsize}"
        return not np.array_equal(self.now().view(bits), self.seen.view(bits))


class Constants:
    """Lends the constants of a `Loop` to its user, and takes in the changes."""

    def __init__(self, loop: Loop) -> None:
        self._loop = weakref.proxy(loop)
        self._loans: dict[tuple[Any, Any], _Loan] = {}

    def lend(self, signal: Any, dtype: Any, *, urgent: bool) -> Any:
        """The signal's initial value. As in Nengo, it is read-only until `setflags` is called.

        Args:
            signal: Not a view.
            dtype: The precision in which to show it.
            urgent: Look for changes after each Python step too, and not only between bursts.
        """
        loan = self._loans.get((signal, dtype))
        if signal.sparse:
            array = self._loop.memory[signal]
            loan = loan or _Loan(array)
        elif (source := _writable(signal.initial_value)) is None:
            return _locked(signal.initial_value.astype(dtype, copy=False)).view()
        else:
            loan = loan or _Loan(source.astype(dtype, copy=False))
            if (lent := loan.lent()) is None or lent is loan.values:
                lent = np.asarray(_Owner(loan.values))
                loan.lent = weakref.ref(lent)
            array = _locked(lent.view())
        loan.urgent |= urgent
        self._loans[signal, dtype] = loan
        self._loop.before_burst = self.take_in
        if urgent:
            self._loop.program.after_python = self._take_in_urgent
        return array

    def take_in(self, *, urgent: bool = False) -> None:
        """Make every change take effect. The caller holds the loop's lock."""
        changed = set()
        for key, loan in list(self._loans.items()):
            if urgent and not loan.urgent:
                continue
            if loan.lent() is None:
                del self._loans[key]
            if loan.has_changed():
                changed.update(self._accept(key[0], loan))
        if not changed:
            return
        for (signal, _), loan in list(self._loans.items()):
            if signal in changed:
                if not signal.sparse:
                    loan.values[...] = signal.initial_value
                loan.seen = loan.now().copy()
        for signal in changed:
            self._loop.memory.refresh(signal)
        self._loop.program.rebind(changed)

    def _take_in_urgent(self) -> None:
        self.take_in(urgent=True)

    def _accept(self, signal: Any, loan: _Loan) -> list[Any]:
        """Put a change in the model, as Nengo has it, and list the signals that share the array."""
        if not signal.sparse and loan.values.dtype != signal.dtype:
            np.copyto(_writable(signal.initial_value), loan.values, where=loan.values != loan.seen)
        return self._sharers[self._storage(signal)]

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


def _locked(values: np.ndarray) -> np.ndarray:
    values.flags.writeable = False
    return values
