"""The visual system as spiking neurons in Nengo."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from typing import Any

import nengo
import numpy as np

from ..core.errors import SpikecatError
from ..core.random import inherited_seed, named_seed, stream
from .neurons import TAU_RC, TAU_REF
from .system import LAYERS, PIXELS, VisualSystem


class VisionNetwork(nengo.Network):
    """V1, V2, V4 and IT as LIF neurons, joined neuron to neuron by the trained weights.

    Args:
        system: The weights. By default, the shipped ones.
        synapse: Time constant between layers, in seconds. Longer is smoother but slower to settle.
        **kwargs: `label`, `seed` and `add_to_container`, as for any network. The seed sets only
            the voltages at which the neurons start.

    Attributes:
        input: Takes the 900 pixels of an image from `standardize`.
        layers: The ensembles "V1", "V2", "V4" and "IT". Probe their `.neurons` for spikes.
        output: IT's spikes less their mean rate, in Hz. Unfiltered: connect with a synapse.
    """

    def __init__(
        self, system: VisualSystem | None = None, synapse: float = 0.005, **kwargs: Any
    ) -> None:
        if not 0 < synapse <= 1:
            raise SpikecatError(f"synapse is in seconds, above 0 and at most 1, not {synapse!r}.")
        system = VisualSystem.load() if system is None else system
        kwargs.setdefault("label", "vision")
        super().__init__(**kwargs)
        seed = inherited_seed(kwargs.get("seed"), nengo.Network.context)
        self.layers: dict[str, nengo.Ensemble] = {}

        with self:
            self.input = nengo.Node(size_in=PIXELS, label="retina")
            source, delay = self.input, None
            for name, matrix, bias in zip(LAYERS, system.matrices, system.biases, strict=True):
                # Nengo wants each neuron to fire for an input of 1. The weights undo this gain.
                gain = np.maximum(1.0, 2.0 - bias)
                weights = matrix / gain[:, None]
                layer = self.layers[name] = lif_layer(name, gain, bias, seed)
                nengo.Connection(source, layer.neurons, transform=weights, synapse=delay)
                source, delay = layer.neurons, synapse

            self.output = nengo.Node(size_in=len(system.mean_it), label="pointer")
            mean = nengo.Node(-system.mean_it, label="minus mean IT")
            nengo.Connection(source, self.output, synapse=None)
            nengo.Connection(mean, self.output, synapse=None)


def lif_layer(name: str, gain: np.ndarray, bias: np.ndarray, seed: int) -> nengo.Ensemble:
    """Return LIF neurons that are connected one by one, and represent no vector.

    Args:
        name: The ensemble's label.
        gain: Each neuron's current for a unit of input.
        bias: Its current without input. It fires above 1.
        seed: Draws the voltages at which the neurons start.
    """
    voltage = stream(seed, name, "voltage").uniform(size=len(bias))  # out of lockstep
    return nengo.Ensemble(
        len(bias),
        dimensions=1,  # unused: every connection is to or from the neurons themselves
        neuron_type=nengo.LIF(TAU_RC, TAU_REF, initial_state={"voltage": voltage}),
        gain=gain,
        bias=bias,
        seed=named_seed(seed, name),
        label=name,
    )
