"""How the many small ensembles that hold a pointer are tuned."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

import nengo

from ..core.random import named_seed

SPREAD = 3.0
"""Ensembles represent this many standard deviations of what a pointer's elements should take."""

TUNINGS = 8


def share_tunings(stage: nengo.Network, seed: int) -> None:
    """Deal a few sets of tuning curves round a stage, so that few decoders are solved.

    Args:
        stage: A labelled network, whose ensembles get their seeds here.
        seed: Draws the tuning curves, together with the stage's label.
    """
    for index, ensemble in enumerate(stage.all_ensembles):
        ensemble.seed = named_seed(seed, str(stage.label), index % TUNINGS)
