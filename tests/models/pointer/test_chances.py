import numpy as np
import pytest
from scipy.stats import norm

from spikecat import Context, Pointer, Stimulus, Task
from spikecat.core.records import NONE
from spikecat.models.pointer.chances import chances, recollections


def test_two_labels_follow_the_normal_distribution_far_into_its_tail():
    leads = np.array([-6, -1.3, 0, 0.4, 3])
    matches = np.zeros((5, 1, 2, 2))
    matches[:, 0, 0, 0] = 4 * leads
    found = chances(np.full((5, 2), 4.0), matches, 1, 0, 1)[:, 0]
    assert found == pytest.approx(norm.cdf(leads / 2**0.5), rel=1e-3)


@pytest.mark.parametrize(
    ("categories", "settings"),
    [
        (2, {"noise": 0.3}),
        (3, {"noise": 0.1, "lapse": 0.2, "averaging": 0.7, "vision": "pixels"}),
        (3, {"noise": 0}),
        (4, {"noise": 0.05, "vision": "ventral"}),
    ],
)
def test_they_are_how_often_simulated_subjects_give_each_response(categories, settings):
    rng, model, subjects = np.random.default_rng(0), Pointer(**settings), 400
    bases, feedback = rng.random((categories, 6, 6)), np.arange(10) % categories
    stimuli = tuple(Stimulus(bases[each] + 2 * rng.random((6, 6))) for each in feedback)
    task, feedback[-3:] = Task(tuple("abcd"[:categories]), stimuli), NONE
    responses = np.array(
        [
            model.learner(task, Context(subject=n)).run(np.arange(10), feedback, True).responses
            for n in range(subjects)
        ]
    )
    shares = (responses[..., None] == np.arange(categories)).mean(axis=0)

    pointers = np.array([model.view(task).pointer(each) for each in stimuli])
    runs = zip(np.split(pointers, 2), np.split(feedback, 2), strict=True)
    recalled = recollections(runs, model.labels(categories))
    wanted = chances(*recalled, model.noise, model.lapse, model.averaging)
    limit = 4 * np.sqrt(wanted * (1 - wanted) / subjects) + 1e-3
    assert (np.abs(shares - wanted) < limit).all()
    wrong = chances(*recalled, 3 * model.noise + 0.1, model.lapse, model.averaging)
    assert (np.abs(shares - wrong) > limit).any()
