"""The design `adaptive` in spikes, against its equations."""

import nengo
import numpy as np
import pytest

from spikecat import Context, Stimulus, Task
from spikecat.engine.stored import from_arrays, to_arrays
from spikecat.models.backends.circuit import DT
from spikecat.models.backends.spiking import _prepare
from spikecat.models.combined.adaptive.executive import TRIAL
from spikecat.models.combined.adaptive.network import AdaptiveCircuit
from spikecat.models.combined.systems import MEMORY, STRIATUM
from spikecat.running.planning import make_plan

pytestmark = pytest.mark.slow

FEATURES = Task(("a", "b"), (Stimulus(features=(0, 1)), Stimulus(features=(1, 0))))
SMALL = {"neurons": 8, "cortex_neurons": 200, "spread": 0, "context": 0, "capacity": 2}


def model(**settings):
    return make_plan("shepard", "combined", settings=settings)[0].model


def test_from_pixels_the_memory_and_the_striatum_follow_the_equations():
    plan, _ = make_plan("regehr-brooks", "combined")
    task = plan.task(plan.experiment.items(plan.subject(2)))
    spikes, rates = (plan.model.learner(task, Context(backend=b)) for b in ("spiking", "rate"))
    evidence, (spiked, computed) = [], np.zeros(2, TRIAL)
    for stimulus in np.random.default_rng(0).integers(6, size=36):
        spikes.decide(spiked, stimulus)
        rates.decide(computed, stimulus)
        computed["response"] = spiked["response"]  # the striatum learns of the action taken
        evidence.append([np.diff(each.mind.evidence)[:, 0] for each in (spikes, rates)])
        spikes.review(spiked, stimulus, stimulus % 2, 0.0)
        rates.review(computed, stimulus, stimulus % 2, 0.0)
    for system in (MEMORY, STRIATUM):
        ours, exact = np.array(evidence)[:, :, system].T
        # Over twenty other sets of spikes, the gain is 1.04 to 1.10 and r is at least 0.94.
        assert ours @ exact / (exact @ exact) == pytest.approx(1, abs=0.15)
        assert np.corrcoef(ours, exact)[0, 1] > 0.92
    assert spikes.recording()["spikes/thalamus"].any()


def test_the_network_can_be_stored_and_started_again():
    ready = _prepare(lambda: AdaptiveCircuit(model(**SMALL), 2, sees=False))
    again = from_arrays(to_arrays(ready, DT))
    for each in ready, again:
        each.loop.run(50)
    assert np.array_equal(again.loop.memory.array, ready.loop.memory.array)


def test_nothing_random_or_slow_enters_the_network():
    circuit = AdaptiveCircuit(model(**SMALL), 2, sees=False)
    assert not [e for e in circuit.all_ensembles if e.noise or type(e.neuron_type) is not nengo.LIF]
    assert not [n for n in circuit.all_nodes if not isinstance(n.output, np.ndarray | None)]
    assert max(c.synapse.tau for c in circuit.all_connections if c.synapse) <= 0.2


def test_the_same_stimulus_gets_varying_responses_and_times_from_the_neurons_alone():
    subject = model(**SMALL).learner(FEATURES, Context(backend="spiking"))
    answers = subject.run(np.zeros(60, int), np.full(60, -1), True)
    assert 0.25 < answers.responses.mean() < 0.75
    assert answers.columns["rt_ms"].std() > 15


@pytest.mark.parametrize(
    "backend", ["spiking", "nengo", pytest.param("nengo-dl", marks=pytest.mark.tensorflow)]
)
def test_each_system_s_vote_decides_the_response_on_every_backend(backend, request, monkeypatch):
    """The three systems learn together. Then each votes alone."""
    narrow = model(**SMALL | {"neurons": 32, "learning_rate": 2, "network_seed": 16})
    monkeypatch.setattr(narrow.eye(), "dimensions", 16)  # Nengo takes a minute to build 256

    def subject():
        learner = narrow.learner(FEATURES, Context(backend=backend))
        order = np.tile([0, 1], 3)
        learner.run(order, order, True)
        traits, responses = learner.mind.p, []
        for voter in ("rule_weight", "memory_weight", "striatum_weight"):
            for name in ("rule_weight", "memory_weight", "striatum_weight"):
                traits[name] = 10 * (name == voter)
            traits["confidence"] = 1
            responses.append(learner.run(order[:2], np.full(2, -1), True).responses.tolist())
        return responses

    if backend == "nengo-dl":
        (responses,) = request.getfixturevalue("run_batched")([subject])
    else:
        responses = subject()
    assert responses == [[0, 1]] * 3
