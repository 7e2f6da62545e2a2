"""A system's evidence times the trust in it, in spiking neurons."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

import nengo
import numpy as np

from ...memory.race import ChoiceNetwork
from ..pointer.network import SeeingCircuit


def weigh(circuit: SeeingCircuit, system: str, evidence: nengo.Node, choice: ChoiceNetwork) -> None:
    """Pass a system's evidence to the race, times a new input `SYSTEM_trust`.

    Args:
        circuit: Call this within its `with` block.
        system: The system's name.
        evidence: One value for each category, unfiltered.
        choice: The race.
    """
    count = int(choice.evidence.size_in)
    product = nengo.networks.Product(400, count, input_magnitude=1.5, label=f"{system} trust")
    for ensemble in product.all_ensembles:
        ensemble.seed = circuit.seed_for("trust")  # alike, so that their errors favour no category
    trust = circuit.add_input(f"{system}_trust", 1)
    nengo.Connection(trust, product.input_a, transform=np.ones((count, 1)), synapse=None)
    nengo.Connection(evidence, product.input_b, transform=np.eye(count) - 1 / count, synapse=0.01)
    nengo.Connection(product.output, choice.evidence, synapse=None)
