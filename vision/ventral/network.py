"""The visual system `ventral` as spiking neurons in Nengo."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from typing import Any

import nengo
import numpy as np
from scipy import sparse

from ...core.errors import SpikecatError
from ...core.random import inherited_seed
from ..network import lif_layer
from ..system import FIELD
from .cells import (
    COMPLEX_CELLS,
    COMPLEX_GAIN,
    FILTERS,
    ORIENTATIONS,
    SIMPLE_GAIN,
    SIMPLE_THRESHOLD,
    STRIDE,
    pooling,
)
from .retina import INPUTS, MAPS, READINGS, SIDES
from .system import IT_REST, VentralSystem

TYPICAL_LENGTH = 1400.0
"""Of `output`, in Hz. Images give from about 1,000 to 2,200."""

_GAIN = 1024.0  # Nengo wants each neuron to fire for an input of 1. The weights undo this gain.


class VentralNetwork(nengo.Network):
    """Simple cells, complex cells, V4 and IT as LIF neurons, joined neuron to neuron.

    Args:
        system: The weights. By default, the shipped ones.
        synapse: Time constant between layers, in seconds. Longer is smoother but slower to settle.
        **kwargs: `label`, `seed` and `add_to_container`, as for any network. The seed sets only
            the voltages at which the neurons start.

    Attributes:
        input: Takes one row of `VentralSystem.retinas`.
        layers: The ensembles "V1", "V2", "V4" and "IT". Probe their `.neurons` for spikes.
        output: The differences in IT's pairs, in Hz. Unfiltered: connect with a synapse.
    """

    def __init__(
        self, system: VentralSystem | None = None, synapse: float = 0.005, **kwargs: Any
    ) -> None:
        if not 0 < synapse <= 1:
            raise SpikecatError(f"synapse is in seconds, above 0 and at most 1, not {synapse!r}.")
        system = VentralSystem.load() if system is None else system
        kwargs.setdefault("label", "ventral")
        super().__init__(**kwargs)
        self._voltages = inherited_seed(kwargs.get("seed"), nengo.Network.context)
        self.layers: dict[str, nengo.Ensemble] = {}

        with self:
            self.input = nengo.Node(size_in=INPUTS, label="retina")
            v1 = self._simple_cells(system.filters)
            v2 = self._layer("V2", np.ones(COMPLEX_CELLS))
            nengo.Connection(v1, v2, transform=_sparse(_pooling() / _GAIN), synapse=synapse)
            self._it(system, self._v4(system, v2, synapse), synapse)

    def _layer(self, name: str, bias: np.ndarray) -> Any:
        self.layers[name] = lif_layer(name, np.full(len(bias), _GAIN), bias, self._voltages)
        return self.layers[name].neurons

    def _simple_cells(self, filters: np.ndarray) -> Any:
        kernel = np.concatenate([filters, -filters]).transpose(1, 2, 0)[:, :, None]
        edges = np.cumsum([0, *(2 * FILTERS * (side // STRIDE) ** 2 for side in SIDES)]).tolist()
        v1 = self._layer("V1", np.full(edges[-1], 1 - SIMPLE_THRESHOLD))
        for level, (part, side) in enumerate(zip(MAPS, SIDES, strict=True)):
            shared = nengo.Convolution(
                2 * FILTERS,
                (side, side, 1),
                kernel_size=(FIELD, FIELD),
                strides=(STRIDE, STRIDE),
                padding="same",
                init=kernel * (SIMPLE_GAIN / _GAIN),
            )
            cells = v1[edges[level] : edges[level + 1]]
            nengo.Connection(self.input[part], cells, transform=shared, synapse=None)
        return v1

    def _v4(self, system: VentralSystem, v2: Any, synapse: float) -> Any:
        # Each population's neurons share one weighted sum, which a node works out once.
        numbers = nengo.Node(size_in=len(system.v4_weights), label="V4's numbers")
        from_cells, from_eye = np.hsplit(system.v4_weights, [COMPLEX_CELLS])
        nengo.Connection(v2, numbers, transform=from_cells, synapse=synapse)
        nengo.Connection(self.input[READINGS], numbers, transform=from_eye, synapse=None)
        gains, biases = system.tuning
        bias = (np.outer(system.v4_offsets, gains) + biases).ravel()
        v4 = self._layer("V4", bias)
        fanning = nengo.Convolution(
            len(gains), (numbers.size_out, 1), (1,), (1,), init=gains[None, None] / _GAIN
        )
        nengo.Connection(numbers, v4, transform=fanning, synapse=None)
        return v4

    def _it(self, system: VentralSystem, v4: Any, synapse: float) -> None:
        used = system.decoders.any(axis=1).ravel()
        decoded = nengo.Node(size_in=int(used.sum()), label="V4's outputs")
        first, neurons = 0, system.decoders.shape[1]
        for index, columns in enumerate(system.decoders):
            if len(decoders := columns.T[columns.any(axis=0)]):
                population = v4[index * neurons : (index + 1) * neurons]
                target = decoded[first : first + len(decoders)]
                nengo.Connection(population, target, transform=decoders, synapse=None)
                first += len(decoders)
        outputs = nengo.Node(size_in=first, label="V4's outputs, filtered")
        nengo.Connection(decoded, outputs, synapse=synapse)
        size = system.dimensions
        mixing = system.it_weights.reshape(size, -1)[:, used] / _GAIN
        it = self._layer("IT", np.full(2 * size, 1 + IT_REST))
        nengo.Connection(outputs, it, transform=np.vstack([mixing, -mixing]), synapse=None)
        self.output = nengo.Node(size_in=size, label="pointer")
        nengo.Connection(it[:size], self.output, synapse=None)
        nengo.Connection(it[size:], self.output, transform=-1, synapse=None)


def _pooling() -> Any:
    """The weights from every simple cell to every complex cell."""
    phases = np.tile(np.eye(ORIENTATIONS).repeat(2, axis=1), 2)  # and both signs of each
    pools = [np.kron(pooling(level), pooling(level)) for level in range(len(MAPS))]
    return COMPLEX_GAIN * sparse.block_diag([sparse.kron(pool, phases, "csr") for pool in pools])


def _sparse(matrix: Any) -> nengo.Sparse:
    entries = sparse.coo_matrix(matrix)
    entries.eliminate_zeros()
    indices = np.column_stack([entries.row, entries.col])
    return nengo.Sparse(entries.shape, indices=indices, init=entries.data)
