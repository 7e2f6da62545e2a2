"""Dopamine neurons that signal reward less a learned prediction."""

# Nengo annotates no arguments, so pyright takes each one for the type of its default.
# pyright: reportArgumentType=false

from functools import partial
from typing import Any

import nengo
import numpy as np
from nengo.dists import Choice, Uniform
from nengo.solvers import LstsqL2

from ...core.random import inherited_seed, named_seed
from .implicit import dopamine_release
from .parameters import StriatumParameters, constants

CUE_RATES = np.linspace(300, 400, 64)
DOPAMINE_NEURONS = 320
SYNAPSE = 0.002
HEAD_START = 0.0008
"""Rested cue neurons fire this early. Unless that is undone, each reward begins with a dip."""
RELEASE = nengo.Alpha(0.004)


class DopamineNetwork(nengo.Network):
    """Equations 13 to 15 in spikes.

    Cue neurons fire while feedback is given. What they predict is subtracted from the reward, and
    is learned by Nengo's PES rule. That needs neurons of its own for the error, because dopamine
    neurons fall silent at a small disappointment and cannot signal a large one.

    Args:
        parameters: Dopamine's baseline, slope, ceiling and depletion, and the prediction's rate.
        feedback_time: Seconds of feedback that make one step of Equation 14.
        **kwargs: `label`, `seed` and `add_to_container`, as for any network.

    Attributes:
        reward, cue: Hold the reward, from -1 to 1, and a cue of 1, for `feedback_time` seconds.
        prediction: The predicted reward while the cue is on, as unfiltered spikes.
        neurons: The dopamine ensemble.
        output: The dopamine released, filtered. At rest it is `baseline`.
    """

    def __init__(self, parameters: StriatumParameters, feedback_time: float, **kwargs: Any) -> None:
        kwargs.setdefault("label", "dopamine")
        super().__init__(**kwargs)
        p = parameters
        seed = partial(named_seed, inherited_seed(kwargs.get("seed"), nengo.Network.context))
        spared = 1 - p.dopamine_depletion
        self.baseline = spared * p.dopamine_base
        # PES closes the error at a rate of its learning rate times the mean squared firing rate.
        closing = -np.log1p(-min(p.prediction_rate, 0.95)) / feedback_time

        with self:
            self.reward = nengo.Node(size_in=1, label="reward")
            self.cue = nengo.Node(size_in=1, label="cue")
            self.prediction = nengo.Node(size_in=1, label="prediction")
            self.output = nengo.Node(size_in=1, label="dopamine")
            difference = nengo.Node(size_in=1, label="reward less prediction")

            cue = _rising("cue", len(CUE_RATES), Uniform(0.01, 0.3), seed, max_rates=CUE_RATES)
            nengo.Connection(self.cue, cue, synapse=None)
            self.predicting = nengo.Connection(
                cue.neurons,
                self.prediction,
                transform=np.zeros((1, len(CUE_RATES))),
                synapse=None,
                learning_rule_type=nengo.PES(closing / np.mean(CUE_RATES**2), SYNAPSE),
            )
            nengo.Connection(self.reward, difference, synapse=SYNAPSE)  # (13)
            nengo.Connection(
                self.prediction, difference, transform=-1, synapse=SYNAPSE + HEAD_START
            )
            error = nengo.Ensemble(128, 1, radius=2, seed=seed("error"), label="prediction error")
            nengo.Connection(difference, error, synapse=None)
            nengo.Connection(
                error, self.predicting.learning_rule, transform=-1, synapse=SYNAPSE
            )  # (14)

            # Most of them fire at rest, so that the baseline is smooth. The rest join in a burst.
            intercepts = 0.9 * np.linspace(0, 1, DOPAMINE_NEURONS) ** 3
            self.neurons = _rising("dopamine", DOPAMINE_NEURONS, intercepts, seed)
            nengo.Connection(nengo.Node(p.dopamine_base, label="tonic"), self.neurons, synapse=None)
            nengo.Connection(difference, self.neurons, transform=p.dopamine_slope, synapse=None)
            errors = np.concatenate([np.linspace(-0.5, 2, 300), np.zeros(100)])
            nengo.Connection(
                self.neurons,
                self.output,
                eval_points=(p.dopamine_base + p.dopamine_slope * errors)[:, None],
                function=np.array([[dopamine_release(e, constants(p))] for e in errors]),  # (15)
                transform=spared,
                solver=LstsqL2(reg=0.1),
                synapse=RELEASE,
            )


def _rising(name: str, size: int, intercepts: Any, seed: Any, **options: Any) -> nengo.Ensemble:
    """Neurons that are silent at zero, and fire faster above it."""
    return nengo.Ensemble(
        size,
        1,
        encoders=Choice([[1]]),
        intercepts=intercepts,
        seed=seed(name),
        label=name,
        **options,
    )
