import numpy as np
import pytest

import spikecat
from spikecat.experiments.bubbles import BubblesContinuous, BubblesExemplar, BubblesPrototype
from spikecat.models import MODELS


def play(experiment, accuracies):
    """The names shown in each block, to a subject who scores as told."""
    subject = experiment.subject(0, 1)
    items = experiment.items(subject)
    schedule = experiment.schedule(subject, items)
    blocks = [next(schedule)]
    blocks += [schedule.send(np.arange(20) < 20 * accuracy) for accuracy in accuracies]
    return blocks, [[items[index].name for index in block.order] for block in blocks]


def test_the_set_doubles_only_at_the_criterion_and_up_to_the_pool():
    blocks, names = play(BubblesPrototype(pool=6, levels=2), [0.75, 0.8, 1, 0.5, 0.9, 1])
    assert [block.columns["set_size"] for block in blocks] == [1, 1, 2, 4, 4, 6, 6]
    assert set(names[0]) == {"A-base", "B-base"}
    assert set(names[2]) == {"A-base", "B-base", "A-level1-001", "B-level1-001"}
    assert all(sum(name[0] == "A" for name in block) == 10 for block in names)
    assert sum(block.columns["novel"].sum() for block in blocks) == len(set().union(*names))


def test_exemplars_come_from_the_whole_pool_and_never_are_the_prototype():
    _, names = play(BubblesExemplar(pool=16), [0] * 11)
    assert len(set(names[0])) > 10
    assert set().union(*names) == {f"{c}-{n:03d}" for c in "AB" for n in range(1, 17)}


def test_a_moved_boundary_relabels_the_same_stimuli():
    experiment = BubblesContinuous(steps=5, boundaries="0.5,0.8")
    items = experiment.items(experiment.subject(0, 1))
    assert [item.category for item in items] == [*"AA", None, *"BB", *"AAAAB"]
    assert items[3].stimulus is items[8].stimulus


@pytest.mark.parametrize("model", MODELS)
def test_every_model_learns_the_categories(model):
    options = {"subjects": 4, "controls": False, "jobs": 1, "pool": 8, "distance": "random"}
    run = spikecat.run("bubbles-exemplar", model, **options)
    assert run.summary["model"][-4:].mean() < 0.35
