"""A trial of the design `adaptive`, in equations."""

from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ....core.records import NONE, Task, Trials
from ....vision.eye import Eye
from ...base import Context, believed, is_guess
from ...compiled import compiled, inlined
from ...percepts import HELD
from ...pointer.parameters import shared_labels
from ..parameters import CombinedParameters
from ..systems import MEMORY, STRIATUM
from . import equations as eq
from .coordinates import Frame
from .executive import Executive, close_trial, feature_pattern, give_response, open_trial
from .learner import AdaptiveLearner

Rng = np.random.Generator
_believed, _is_guess = inlined(believed), inlined(is_guess)

_percepts: WeakKeyDictionary[Task, tuple[np.ndarray, np.ndarray]] = WeakKeyDictionary()


class _Brain(NamedTuple):
    """One subject's wiring and synapses, and the activity of the present trial."""

    frame: Frame
    labels: np.ndarray
    """Their Fourier coefficients: (categories, coefficients)."""
    synapses: eq.Synapses
    residue: np.ndarray
    pointer: np.ndarray
    spectrum: np.ndarray
    cortex: np.ndarray


class RateLearner(AdaptiveLearner):
    """The equations, compiled.

    Args:
        model: The parameters.
        task: The categories, and every stimulus that the subject may meet.
        context: The subject's random numbers and backend.
    """

    def __init__(self, model: CombinedParameters, task: Task, context: Context) -> None:
        super().__init__(model, task, context)
        labels = _label_spectra(len(task.categories), model.eye(), model.network_seed)
        size, neurons = self.frame.encoders.shape
        adapting = size if task.has_images else 0
        synapses = eq.Synapses(
            np.zeros((adapting, adapting), np.float32),
            np.zeros(labels.shape[1], np.complex64),
            np.zeros((len(labels), neurons), np.float32),
        )
        activity = (np.zeros(n, np.float32) for n in (size, size, 2 * labels.shape[1], neurons))
        self.brain = _Brain(self.frame, labels, synapses, *activity)
        self._race_rng = context.stream("race")

    def decide(self, trial: np.void, stimulus: int) -> None:
        percept = self._seen(np.array([stimulus]))[0]
        _decide(trial, percept, self.features[stimulus], self.mind, self.brain, self._race_rng)

    def review(self, trial: np.void, stimulus: int, category: int, delay: float) -> None:
        percept, features = self._seen(np.array([stimulus]))[0], self.features[stimulus]
        _review(trial, percept, features, category, delay, self.mind, self.brain, self.rule_rng)

    def take(self, block: Trials, trials: np.ndarray, attention: np.ndarray) -> None:
        for start in range(0, len(trials), HELD):
            part = slice(start, start + HELD)
            order = block.order[part]
            shown = self._seen(order), self.features[order]
            told = block.feedback[part], block.lots[part], block.delay[part]
            rngs = self._race_rng, self.rule_rng
            _take(trials[part], attention[part], *shown, *told, self.mind, self.brain, *rngs)

    def _seen(self, order: np.ndarray) -> np.ndarray:
        """The percepts of some stimuli, in the frame's coordinates. Without images, empty rows."""
        if self.view is None:
            return np.zeros((len(order), 0), np.float32)
        view, stimuli, axes = self.view, self.task.stimuli, self.frame.axes

        def look(indices: np.ndarray | range) -> np.ndarray:
            return ([view.pointer(stimuli[n]) for n in indices] @ axes.T).astype(np.float32)

        if len(stimuli) > HELD:
            return look(order)
        if self.task not in _percepts or _percepts[self.task][0] is not axes:
            _percepts[self.task] = axes, look(range(len(stimuli)))
        return _percepts[self.task][1][order]


@lru_cache(maxsize=8)
def _label_spectra(categories: int, eye: Eye, seed: int) -> np.ndarray:
    return np.fft.rfft(shared_labels(categories, eye, seed, balanced=True)).astype(np.complex64)


@compiled
def _decide(
    trial: np.void,
    percept: np.ndarray,
    features: np.ndarray,
    mind: Executive,
    brain: _Brain,
    rng: Rng,
) -> None:
    frame, synapses, pointer = brain.frame, brain.synapses, brain.pointer
    open_trial(trial, mind, features)
    if len(percept):
        eq.surprise(synapses.expected, percept, brain.residue, pointer, mind.p)
    else:
        feature_pattern(mind, pointer)
    eq.project(pointer, frame.fourier, brain.spectrum)
    spectrum = brain.spectrum.view(np.complex64)
    eq.recall(synapses.trace, spectrum, brain.labels, mind.evidence[MEMORY])
    eq.project(pointer, frame.encoders, brain.cortex)
    inhibition = frame.threshold * np.sqrt(eq.dot(pointer, pointer))
    eq.evaluate(synapses.values, brain.cortex, inhibition, mind.evidence[STRIATUM], mind.p)
    response, time = eq.race(mind.evidence, mind.says, trial["threshold"], rng)
    give_response(trial, mind, response, time)


@compiled
def _review(
    trial: np.void,
    percept: np.ndarray,
    features: np.ndarray,
    category: int,
    delay: float,
    mind: Executive,
    brain: _Brain,
    rng: Rng,
) -> None:
    p, synapses, response = mind.p, brain.synapses, trial["response"]
    step = eq.step_size(p.learning_rate * trial["clarity"], eq.dot(brain.pointer, brain.pointer))
    spectrum, recalled = brain.spectrum.view(np.complex64), mind.evidence[MEMORY]
    trial["stored"] = eq.store(synapses.trace, spectrum, brain.labels, recalled, category, step)
    error = (1.0 if response == category else -1.0) - 2 * mind.evidence[STRIATUM, response]
    trial["dopamine"] = eq.reinforce(synapses.values, brain.cortex, trial, error, delay, p)
    eq.adapt(synapses.expected, percept, brain.residue, p)
    close_trial(trial, mind, features, category, rng)


@compiled
def _take(
    trials: np.ndarray,
    attention: np.ndarray,
    percepts: np.ndarray,
    features: np.ndarray,
    feedback: np.ndarray,
    lots: np.ndarray,
    delays: np.ndarray,
    mind: Executive,
    brain: _Brain,
    race_rng: Rng,
    rule_rng: Rng,
) -> None:
    for n, trial in enumerate(trials):
        _decide(trial, percepts[n], features[n], mind, brain, race_rng)
        for feature in range(attention.shape[1]):
            attention[n, feature] = mind.attention[feature]
        if feedback[n] != NONE:
            told = feedback[n], trial["response"], lots[n], len(brain.labels)
            category, trial["guessed"] = _believed(*told), _is_guess(*told)
            _review(trial, percepts[n], features[n], category, delays[n], mind, brain, rule_rng)
