"""A circuit is built once, kept on disk, and never served stale or damaged."""

import os
import threading
import time

import nengo
import numpy as np
import pytest

from spikecat.core.progress import listening
from spikecat.engine import network_cache, stored
from spikecat.engine.simulator import Simulator
from spikecat.memory.normalizer import Normalizer
from spikecat.models.backends import circuit_key as keys
from spikecat.models.backends.circuit import Circuit
from spikecat.models.backends.shortcuts import dead_ends
from spikecat.models.backends.spiking import SpikingSimulation
from spikecat.models.covis import striatum
from spikecat.models.covis.parameters import StriatumParameters
from spikecat.models.covis.spiking import build_circuit
from spikecat.models.pointer.model import Pointer
from spikecat.models.pointer.network import PointerCircuit
from spikecat.vision.system import VisualSystem

pytestmark = pytest.mark.slow
ARGUMENTS = StriatumParameters(), 3, 2


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setitem(nengo.rc["decoder_cache"], "path", str(tmp_path / "cache"))
    monkeypatch.setattr(keys, "_source", lambda: "as loaded")
    return tmp_path / "cache"


def subject(arguments=ARGUMENTS):
    """Whether the circuit had to be built, and the bits of a rewarded trial, taken twice."""
    said, results = [], []
    with listening(said.append):
        simulation = SpikingSimulation(build_circuit, arguments)
    for _ in range(2):
        simulation.reset(0)
        results += simulation.run(0.08, stimulus=[1, 0.5, 0]).values()
        results += simulation.run(0.05, reward=1, cue=1, pause=1).values()
        results.append(simulation.weights(simulation.circuit.striatum.synapses))
    assert any(result.any() for result in results)
    return "planning the network" in said, b"".join(result.tobytes() for result in results)


def test_a_second_start_builds_nothing_and_gives_the_same_bits():
    (built, first), (rebuilt, second) = subject(), subject()
    assert (built, rebuilt) == (True, False)
    assert first == second == 2 * first[: len(first) // 2]


def test_the_short_cuts_change_no_bit():
    def build():
        with Circuit("small", seed=1) as circuit:
            unit = Normalizer(20)
            nengo.Connection(circuit.add_input("x", 20), unit.input)
            circuit.add_output("y", unit.output, synapse=0.01)
        return circuit

    circuit, value = build(), np.linspace(-0.3, 0.4, 20)
    assert len(dead_ends(circuit)) == 20
    with Simulator(circuit, dtype="float32", progress_bar=False) as sim:
        sim.signals[sim.model.sig[circuit.inputs["x"]]["out"]] = value
        sim.run(0.2)
    found = SpikingSimulation(build, ()).run(0.2, x=value)["y"]
    assert found.any() and np.array_equal(found, sim.data[circuit.outputs["y"]])


def test_a_damaged_file_is_replaced(folder):
    _, expected = subject()
    (path,) = folder.glob("*.npz")
    whole = path.read_bytes()
    middle = len(whole) // 2
    for damaged in b"", whole[:middle], whole[:middle] + b"\xff" * 400 + whole[middle + 400 :]:
        path.write_bytes(damaged)
        assert subject() == (True, expected)
    assert subject() == (False, expected)


def test_a_file_under_another_key_is_not_used(folder):
    other = StriatumParameters(striatal_lesion=0.5), 3, 2
    subject()
    (path,) = folder.glob("*.npz")
    path.rename(folder / f"{network_cache.PREFIX}{keys.circuit_key(build_circuit, other)}.npz")
    assert subject(other)[0]


@pytest.mark.parametrize("name", ["os:system", "spikecat.engine.kernels.filters:lru_cache"])
def test_only_our_own_functions_can_be_named_as_kernels(name):
    with pytest.raises(ValueError, match="not a kernel"):
        stored._kernel(name)


@pytest.mark.parametrize("setting", [("enabled", "False"), ("readonly", "True"), ("size", "1 KB")])
def test_nengos_settings_can_keep_it_off_the_disk(folder, monkeypatch, setting):
    monkeypatch.setitem(nengo.rc["decoder_cache"], *setting)
    assert subject()[0] and not list(folder.glob("*.npz"))


def test_a_folder_that_cannot_be_made_is_harmless(folder):
    folder.write_text("", encoding="utf-8")
    assert subject()[0]


def test_old_networks_and_leftovers_make_room(folder, monkeypatch):
    subject()
    (first,) = folder.glob("*.npz")
    leftover = folder / f"{network_cache.PREFIX}0.1.part"
    leftover.touch()
    os.utime(leftover, (0, 0))
    monkeypatch.setitem(nengo.rc["decoder_cache"], "size", f"{first.stat().st_size * 3 // 2} B")
    subject((StriatumParameters(striatal_lesion=0.5), 3, 2))
    assert len(list(folder.glob("*.npz"))) == 1 and not first.exists() and not leftover.exists()


def test_of_workers_that_start_at_once_one_builds():
    outcomes = []
    threads = [threading.Thread(target=lambda: outcomes.append(subject()[0])) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(outcomes) == [False, False, True]


def test_the_key_follows_everything_that_settles_the_network(monkeypatch):
    def key(categories=2, **parameters):
        return keys.circuit_key(PointerCircuit, (Pointer(**parameters), categories))

    found = [key(), key(categories=3), key(neurons=20), key(vision="untrained")]
    assert key() == found[0]
    for change in (
        lambda: monkeypatch.setattr("spikecat.memory.tuning.TUNINGS", 2),
        lambda: monkeypatch.setattr(nengo.Ensemble.radius, "default", 2.0),
        lambda: monkeypatch.setitem(nengo.rc["precision"], "bits", "32"),
        lambda: monkeypatch.setattr(VisualSystem, "digest", property("other".format)),
        lambda: monkeypatch.setattr(keys, "_source", lambda: "edited"),
    ):
        change()
        found.append(key())
    assert None not in found and len(set(found)) == len(found)


def test_nothing_is_kept_where_a_users_code_has_a_part(monkeypatch):
    class Mine(StriatumParameters):
        pass

    assert keys.circuit_key(build_circuit, ARGUMENTS)
    assert keys.circuit_key(subject, ()) is None
    assert keys.circuit_key(build_circuit, (Mine(), 3, 2)) is None
    with nengo.Config(nengo.Ensemble):
        assert keys.circuit_key(build_circuit, ARGUMENTS) is None
    with monkeypatch.context() as patch:
        patch.setitem(nengo.builder.Builder.builders, nengo.LIF, lambda *arguments: None)
        assert keys.circuit_key(build_circuit, ARGUMENTS) is None
    monkeypatch.setattr(striatum, "linear_neurons", lambda *arguments: None)
    assert keys.circuit_key(build_circuit, ARGUMENTS) is None


def test_source_is_digested_unless_it_was_edited_after_loading(tmp_path, monkeypatch):
    monkeypatch.undo()
    monkeypatch.setattr(keys, "_ROOT", tmp_path)
    monkeypatch.setattr(keys, "LOADED_AT", time.time() - 60)
    path, digests = tmp_path / "memory" / "network.py", []
    path.parent.mkdir()
    for text in "SIZE = 1", "SIZE = 2":
        path.write_text(text, encoding="utf-8")
        os.utime(path, (0, 0))
        digests.append(keys._source.__wrapped__())
    assert digests[0] != digests[1]
    path.touch()
    with pytest.raises(keys._Unknowable):
        keys._source.__wrapped__()
