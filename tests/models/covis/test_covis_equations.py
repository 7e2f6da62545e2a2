"""Each step against the paper's equations, worked by hand."""

from itertools import product

import numpy as np
import pytest

from spikecat.core.errors import SpikecatError
from spikecat.core.records import Stimulus, Task
from spikecat.models.covis.competition import Competition, next_trust, wins
from spikecat.models.covis.implicit import RateStriatum, dopamine_release, lead
from spikecat.models.covis.model import Covis
from spikecat.models.covis.parameters import constants
from spikecat.models.covis.rule_system import see
from spikecat.models.covis.rules import centred_features, rules_for
from spikecat.models.covis.sensory import sensory_activations
from spikecat.models.covis.verbal import next_rule, propose


def task_of(features, categories="AB"):
    return Task(tuple(categories), tuple(Stimulus(features=row) for row in features))


CUBE = task_of(product((0, 1), repeat=3))
PAPER = constants(Covis())


def generator():
    return np.random.default_rng(0)


def test_every_rule_does_what_its_name_says():
    rules = rules_for(CUBE, True)
    assert np.bincount(rules.table["kind"]).tolist() == [6, 24, 6]
    assert len(rules_for(CUBE, False).table) == 6
    for rule, name in zip(rules.table, rules.names, strict=True):
        category, _, test = name.partition(" if ")
        for (x1, x2, x3), centred in zip(CUBE.features, centred_features(CUBE), strict=True):
            holds = bool(eval(test.replace("xor", "!="), {"x1": x1, "x2": x2, "x3": x3}))
            answer, confidence = propose(rule, centred, PAPER, generator())
            assert ("AB"[answer] == category) == holds
            assert confidence == 0.5


def test_criterial_noise_makes_errors_at_the_normal_rate():
    rule, p, rng = rules_for(CUBE, False).table[0], constants(Covis(verbal_noise=0.5)), generator()
    answers = [propose(rule, np.full(3, 0.5), p, rng)[0] for _ in range(4000)]
    assert np.mean(answers) == pytest.approx(0.1587, abs=0.02)  # one SD from the criterion


def test_a_right_rule_is_kept_and_a_wrong_one_loses_salience_down_to_zero():
    saliences = np.array([1.0, 0.1])
    assert next_rule(saliences, 1, True, PAPER, generator()) == 1
    assert saliences == pytest.approx([1.0, 0.2])
    for _ in range(2):
        next_rule(saliences, 1, False, PAPER, generator())
    assert saliences == pytest.approx([1.0, 0.0])


def switches(saliences, **values):
    p, rng = constants(Covis(**values)), generator()
    chosen = [next_rule(np.array(saliences), 0, False, p, rng) for _ in range(4000)]
    return np.bincount(chosen, minlength=len(saliences)) / 4000


@pytest.mark.parametrize("power", [1, 2, 1.5])
def test_rules_are_drawn_by_a_power_of_their_weights(power):
    odds = np.array([1.2 - 0.2 + 1, 1, 3]) ** power
    shares = switches([1.2, 1.0, 3.0], exploration=0, decisiveness=power)
    assert shares == pytest.approx(odds / odds.sum(), abs=0.025)


@pytest.mark.parametrize(("salient", "expected"), [(True, [0, 0.2, 0.8]), (False, [1 / 3] * 3)])
def test_the_random_boost_follows_salience_only_under_the_adaptation(salient, expected):
    shares = switches([0.2, 1.0, 4.0], exploration=500, salient_exploration=salient)
    assert shares == pytest.approx(expected, abs=0.025)


def test_trust_and_the_competition():
    assert next_trust(0.5, True, 0.2, 0.9) == pytest.approx(0.6)
    assert next_trust(0.5, False, 0.2, 0.9) == pytest.approx(0.05)
    assert wins(0.2, 0.5, 0.124)
    assert not wins(0.2, 0.5, 0.126)
    assert lead(np.array([0.1, 0.7, 0.4])) == pytest.approx(0.3)


@pytest.mark.parametrize("separate", [True, False])
def test_the_striatum_is_rewarded_for_its_own_choice_only_under_the_adaptation(separate):
    competition = Competition(CUBE, Covis(separate_feedback=separate), generator())
    see(competition.system, CUBE.features[0])
    verbal = competition.decide(0, 0.0)
    assert competition.decide(1 - verbal, 0.0) == verbal
    assert competition.review(verbal) == (-1 if separate else 1)


def test_sensory_units_are_gaussian_or_else_answer_to_one_stimulus():
    first = sensory_activations(CUBE, True, 1.0, 100)[0]
    assert first / first[0] == pytest.approx(np.exp(-np.array([0, 1, 1, 2, 1, 2, 2, 3])))
    assert sensory_activations(CUBE, True, 0.14, 100)[0, 0] == pytest.approx(1, abs=1e-5)
    assert (sensory_activations(CUBE, False, 1.0, 100) == np.eye(8)).all()


def test_dopamine_is_linear_between_its_floor_and_its_ceiling():
    released = [dopamine_release(error, PAPER) for error in (-1, -0.25, 0, 0.5, 1, 2)]
    assert released == pytest.approx([0, 0, 0.2, 0.6, 1, 1])


def one_trial(reward, **values):
    """Weights of 0.4 and 0.2 from a unit at 0.5 give activations of 0.2 and 0.1."""
    striatum = RateStriatum(1, 2, Covis(striatal_noise=0, **values), generator())
    assert ((striatum.weights >= 0.001) & (striatum.weights <= 0.0035)).all()
    striatum.weights[:, 0] = 0.4, 0.2
    assert striatum.choose(np.array([0.5])) == (0, pytest.approx(0.1))
    striatum.reinforce(reward)
    assert striatum.prediction == pytest.approx(0.025 * reward)
    return striatum.weights[:, 0] - (0.4, 0.2)


def test_each_line_of_equation_12():
    strong = np.array([0.1978, 0.0978])
    assert one_trial(1) == pytest.approx(0.65 * 0.5 * strong * 0.8 * (0.6, 0.8))
    assert one_trial(-1) == pytest.approx(-0.1 * 0.5 * strong * 0.2 * (0.4, 0.2))
    between = one_trial(0, nmda_threshold=0.15, ampa_threshold=0.02)
    assert between == pytest.approx([0, -0.02 * 0.5 * 0.05 * 0.08 * 0.2])


def test_depletion_and_delay_scale_what_is_learned():
    assert one_trial(1, dopamine_depletion=0.75) == pytest.approx(one_trial(1) / 4)
    assert one_trial(1, feedback_delay=2) == pytest.approx(one_trial(1) * np.exp(-2))


@pytest.mark.parametrize(
    ("task", "backend", "words"),
    [
        (task_of(np.eye(100)), "rate", "49,700 verbal rules.*compound_rules=false"),
        (task_of(np.eye(2), "A"), "rate", "at least two categories"),
        (task_of([[0], [1]], map(str, range(40))), "spiking", "from 2 to 32, not 40"),
        (task_of(np.arange(6000)[:, None]), "spiking", "4,608,000 plastic synapses"),
    ],
)
def test_tasks_past_the_limits_are_refused(task, backend, words):
    with pytest.raises(SpikecatError, match=words):
        Covis(sensory_units=6000).check(task, backend)
