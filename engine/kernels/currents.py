"""The current into neurons: bias, encoders and connections straight to them, in one kernel.

Ensembles are cut into pieces, whose currents are summed in scratch space that stays in the cache.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..compiler import Call, helper
from ..jobs import Job
from ..memory import Constants, Memory, padded_rows, record_type, round_up
from ..simd import load, store, store_first, vectors

Array = np.ndarray

#: The most neurons in a piece.
PIECE = 1024
#: The bias of the spare lanes in a piece's last vector, which keeps them silent.
_SPARE_BIAS = -1e6

#: What `sum_currents` knows of a piece: counts, places in `weights` and `terms`, then in `memory`.
_COUNTS = "neurons", "size", "has_bias", "dimensions", "gate_dimensions", "term_count"
FIELDS = *_COUNTS, "inputs", "first_term", "source", "gate", "gains", "current"
_ROW = record_type(*FIELDS)
#: The few that `sum_scalar_currents` needs, which take less of the cache.
_SCALAR = record_type("size", "inputs", "source", "gate", "gains")


@helper
def sum_currents(memory: Array, job: Any, weights: Array, terms: Array, at: int) -> None:
    """Write a piece's currents to the scratch space at `weights[at]`.

    `weights` has a row for the bias, then one for each dimension of the input and of the gate.
    Each row of `terms` is the place of some gains, and of the values that they multiply.
    """
    size, row = job.size, job.inputs
    so_far = row
    if job.has_bias:
        row += size
    else:
        so_far = at
        for i in vectors(memory, size):
            store(weights, at + i, load(memory, job.current + i))
    for k in range(job.dimensions):
        value = memory[np.uint64(job.source + k)]
        if value:
            for i in vectors(memory, size):
                store(weights, at + i, load(weights, so_far + i) + value * load(weights, row + i))
            so_far = at
        row += size
    gains = job.gains
    for k in range(job.gate_dimensions):
        value = memory[np.uint64(job.gate + k)]
        if value:
            for i in vectors(memory, size):
                term = load(memory, gains + i) * (value * load(weights, row + i))
                store(weights, at + i, load(weights, so_far + i) + term)
            so_far = at
        row += size
    for k in range(job.first_term, job.first_term + job.term_count):
        gains, values = terms[np.uint64(k), 0], terms[np.uint64(k), 1]
        for i in vectors(memory, size):
            term = load(memory, gains + i) * load(memory, values + i)
            store(weights, at + i, load(weights, so_far + i) + term)
        so_far = at
    for i in vectors(memory, size if so_far != at else 0):
        store(weights, at + i, load(weights, so_far + i))


@helper
def sum_scalar_currents(memory: Array, table: Any, weights: Array, gated: int) -> None:
    """As `sum_currents` for pieces in a row, each of which `is_scalar`, with fewer questions."""
    at = 0
    for row in range(len(table)):
        job = table[row]
        size, bias, value = job.size, job.inputs, memory[np.uint64(job.source)]
        if gated:
            gate, gains = memory[np.uint64(job.gate)], job.gains
            for i in vectors(memory, size):
                current = load(weights, bias + i) + value * load(weights, bias + size + i)
                term = load(memory, gains + i) * (gate * load(weights, bias + 2 * size + i))
                store(weights, at + i, current + term)
        else:
            for i in vectors(memory, size):
                current = load(weights, bias + i) + value * load(weights, bias + size + i)
                store(weights, at + i, current)
        at += size


def is_scalar(table: Array) -> Array:
    """Which pieces have a bias, one dimension, and at most a gate of one dimension besides."""
    encoded = (table["has_bias"] == 1) & (table["dimensions"] == 1)
    return encoded & (table["gate_dimensions"] <= 1) & (table["term_count"] == 0)


def scalar_table(table: Array) -> Array:
    """The pieces, as `sum_scalar_currents` takes them."""
    return table[list(_SCALAR.names or ())].astype(_SCALAR)


def set_currents(memory: Array, table: Any, weights: Array, terms: Array) -> None:
    for row in range(len(table)):
        job = table[row]
        sum_currents(memory, job, weights, terms, 0)
        neurons, current = job.neurons, job.current
        for i in vectors(memory, neurons):
            store_first(memory, current + i, neurons - i, load(weights, i))


class Piece(NamedTuple):
    """The neurons from `first` to `stop` of an operator's ensemble."""

    operator: Any
    first: int
    stop: int

    @property
    def neurons(self) -> int:
        return self.stop - self.first

    def rows_of(self, matrices: Sequence[Array], memory: Memory) -> Array:
        """Its rows of some matrices with a row for each neuron, side by side and padded."""
        parts = [matrix[self.first : self.stop] for matrix in matrices]
        columns = np.concatenate([np.empty((self.neurons, 0)), *parts], axis=1)
        return padded_rows(columns, memory.lanes, memory.dtype)


def pieces(operator: Any, neurons: int) -> Iterator[Piece]:
    return (Piece(operator, at, min(at + PIECE, neurons)) for at in range(0, neurons, PIECE))


class CurrentTables:
    """Collects the constants of `sum_currents`. `weights` begins with its scratch space."""

    def __init__(self, memory: Memory) -> None:
        self.weights = Constants(memory.dtype, reserved=PIECE)
        self._memory = memory
        self._terms: list[list[int]] = []

    def add(self, drive: Any, piece: Piece) -> tuple[int, ...]:
        """The `FIELDS` of one piece of a `Drive`."""
        memory, products, first_term = self._memory, (drive.encoder, drive.gate), len(self._terms)
        matrices = [drive.bias.initial_value[:, None]] if drive.bias else []
        matrices += [product.A.initial_value for product in products if product]
        inputs = piece.rows_of(matrices, memory)
        if drive.bias:
            inputs[piece.neurons :, 0] = _SPARE_BIAS
        self._terms += [[memory.start(s) + piece.first for s in term] for term in drive.terms]
        return (
            piece.neurons,
            round_up(piece.neurons, memory.lanes),
            drive.bias is not None,
            *(product.X.size if product else 0 for product in products),
            len(drive.terms),
            self.weights.add(inputs.T),
            first_term,
            *(memory.start(product.X) if product else 0 for product in products),
            memory.start(drive.gains or drive.current) + piece.first,
            memory.start(drive.current) + piece.first,
        )

    def arrays(self) -> tuple[Array, Array]:
        return self.weights.array(), np.array(self._terms, np.int64).reshape(-1, 2)


def plan_drive(drive: Any) -> Job:
    return Job(drive, _bind, (drive.current,))


def _bind(jobs: Sequence[Job], memory: Memory) -> list[Any]:
    cut = [piece for job in jobs for piece in pieces(job.operator, job.operator.current.size)]

    def bind(some: slice) -> Call:
        tables = CurrentTables(memory)
        table = np.array([tables.add(piece.operator, piece) for piece in cut[some]], _ROW)
        return Call(set_currents, memory.array, table, *tables.arrays())

    return [memory.team.divide(np.array([2 * piece.neurons for piece in cut]), (), bind)]
