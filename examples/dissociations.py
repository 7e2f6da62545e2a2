"""Four manipulations that are said to harm only one of COVIS's two systems.

Usage: python dissociations.py [SUBJECTS] [PARAMETER=VALUE ...]

Each subject learns one of the two structures of `rule-integration` for 400 trials, and is tested
without feedback. The concurrent task has Waldron & Ashby's (2001) figures instead. Every line gives
what the manipulation costs the same subjects, with a 95% interval. No preset was fitted to these.
"""

import sys
from itertools import product

import numpy as np

import spikecat
from spikecat.experiments.rule_integration import RuleIntegration
from spikecat.models.parameter_file import load_preset

subjects = int(sys.argv[1]) if len(sys.argv) > 1 else 200
changes = dict(word.split("=") for word in sys.argv[2:])
model = spikecat.Covis(**load_preset(spikecat.Covis).values | changes)
study = RuleIntegration()
patches = study.items(study.subject(0, 1))
figures = np.array(list(product((0, 1), repeat=4)))


def train(model, features, answers, passes, subject, **feedback):
    """A subject after so many passes over the stimuli, and whether each trial was right."""
    task = spikecat.Task(("A", "B"), tuple(spikecat.Stimulus(features=row) for row in features))
    learner, rng = (
        model.learner(task, spikecat.Context(subject=subject)),
        np.random.default_rng(subject),
    )
    order = np.concatenate([rng.permutation(len(answers)) for _ in range(passes)])
    trials = spikecat.Block(order, **feedback).trials(answers, 2, rng)
    return learner, learner.take_block(trials).responses == answers[order]


def test_errors(structure, subject, exchange_keys=False, **feedback):
    """The share of errors on a last pass over the Gabor patches."""
    items = [item for item in patches if item.kind == structure]
    answers = np.array([item.category == "B" for item in items], int)
    features = [item.stimulus.features for item in items]
    learner, _ = train(model, features, answers, 5, subject, **feedback)
    if exchange_keys:  # a rule names a category, but the striatum has learned to press a key
        learner.striatum.weights[:] = learner.striatum.weights[::-1].copy()
    test = spikecat.Block(range(len(items)), "test").trials(answers, 2, np.random.default_rng(0))
    return (learner.take_block(test).responses != answers).mean()


def trials_to_criterion(structure, subject, load=False):
    """Trials until eight in a row are right, and at most 200."""
    answers = figures[:, 0] if structure == "rule" else (figures[:, :3].sum(axis=1) > 1).astype(int)
    # Ashby's simulations of a load raise perseveration twentyfold and cut exploration to a tenth.
    busy = model.replace(perseveration=20 * model.perseveration, exploration=model.exploration / 10)
    _, right = train(busy if load else model, figures, answers, 13, subject)
    streaks = np.flatnonzero(np.convolve(right[:200], np.ones(8), "valid") == 8)
    return streaks[0] + 8 if len(streaks) else 200


MANIPULATIONS = {
    "Feedback 2.5 s late": (test_errors, {"delay": 2.5}),
    "Observation": (test_errors, {"label_first": True}),
    "Keys exchanged": (test_errors, {"exchange_keys": True}),
    "Concurrent task": (trials_to_criterion, {"load": True}),
}

costs = {}
print(f"{'Manipulation':20} | {'Structure':11} | Without | {'With':>7} | Cost")
for (name, (measure, change)), structure in product(MANIPULATIONS.items(), ("rule", "integration")):
    without = np.array([measure(structure, n) for n in range(subjects)])
    harmed = np.array([measure(structure, n, **change) for n in range(subjects)])
    cost = costs[name, structure] = (harmed - without).mean()
    margin = 1.96 * (harmed - without).std() / np.sqrt(subjects)
    print(
        f"{name:20} | {structure:11} | {without.mean():7.3f} | {harmed.mean():7.3f} | "
        f"{cost:.3f} ({cost - margin:.3f} to {cost + margin:.3f})"
    )
