"""The quick builder and its decoder cache change no number, and survive whatever befalls them."""

import sqlite3
import subprocess
import sys
from contextlib import closing

import nengo
import numpy as np
import pytest
from nengo.builder import Model, connection

from spikecat.engine.builder import build_model
from spikecat.engine.decoder_cache import FILE_NAME, DecoderCache


@pytest.fixture
def solves(monkeypatch):
    """The connections whose decoders were solved, not found."""
    solve, solved = connection.solve_for_decoders, []

    def counting(conn, *arguments, **options):
        solved.append(conn)
        return solve(conn, *arguments, **options)

    monkeypatch.setattr(connection, "solve_for_decoders", counting)
    return solved


def channel(seed=1, neurons=30, function=None, solver=None, **ensemble):
    with nengo.Network(seed=seed) as net:
        pre, post = nengo.Ensemble(neurons, 2, **ensemble), nengo.Ensemble(20, 2)
        solver = solver or nengo.solvers.LstsqL2()
        transform = nengo.dists.Gaussian(0, 1)
        nengo.Connection(pre, post, function=function, solver=solver, transform=transform)
    return net


def built(net, model=None):
    model = build_model(net, 0.001, model, progress=None)
    arrays = [array for ensemble in net.all_ensembles for array in model.params[ensemble]]
    for conn in net.all_connections:
        report = model.params[conn].solver_info or {}
        arrays += [model.params[conn].weights, report.get("rmses")]
    return [np.asarray(array).tobytes() for array in arrays if array is not None]


def test_a_build_equals_nengos_bit_for_bit_whether_solved_or_found(solves):
    with nengo.Network(seed=2) as net:
        nengo.networks.CircularConvolution(20, 4)
        nengo.networks.BasalGanglia(2, 20)
        channel(function=lambda x: x[::-1])
        channel(solver=nengo.solvers.LstsqL2(weights=True))
        channel(solver=nengo.solvers.LstsqDrop(), eval_points=nengo.dists.Uniform(-1, 1))
    expected = built(net, Model())
    solves.clear()
    assert built(net) == expected
    assert len(solves) > 50
    solves.clear()
    assert built(net) == expected
    assert solves == []


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 2},
        {"radius": 2},
        {"function": np.square},
        {"neuron_type": nengo.LIF(amplitude=2)},
        {"solver": nengo.solvers.LstsqL2(reg=0.2)},
    ],
)
def test_another_problem_is_not_served_this_ones_answer(change):
    original = built(channel())
    assert built(channel(**change)) == built(channel(**change), Model()) != original


class OwnSolver(nengo.solvers.LstsqL2):
    pass


@pytest.mark.parametrize(
    "options", [{"seed": None}, {"solver": nengo.solvers.LstsqNoise()}, {"solver": OwnSolver()}]
)
def test_unseeded_random_and_unknown_solutions_are_not_kept(options, solves, decoder_folder):
    built(channel(**options))
    assert len(solves) == 1
    assert entries(decoder_folder) == 0


def entries(folder):
    with closing(sqlite3.connect(folder / FILE_NAME)) as database:
        return database.execute("SELECT count(*) FROM solved").fetchone()[0]


def test_nengos_settings_are_followed(monkeypatch, solves, decoder_folder):
    settings = nengo.rc["decoder_cache"]
    monkeypatch.setitem(settings, "enabled", "False")
    built(channel())
    assert not decoder_folder.exists()

    monkeypatch.setitem(settings, "enabled", "True")
    built(channel())
    monkeypatch.setitem(settings, "readonly", "True")
    solves.clear()
    built(channel())
    built(channel(seed=2))
    assert (len(solves), entries(decoder_folder)) == (1, 1)


def test_the_oldest_entries_make_way(monkeypatch, solves, decoder_folder):
    monkeypatch.setitem(nengo.rc["decoder_cache"], "size", "40 KB")
    for seed in range(30):
        built(channel(seed, neurons=200, n_eval_points=20))
    assert (decoder_folder / FILE_NAME).stat().st_size < 60_000
    solves.clear()
    for seed, solved in (29, 0), (0, 1):
        built(channel(seed, neurons=200, n_eval_points=20))
        assert len(solves) == solved


def flip_last_byte(data):
    return data[:-1] + bytes([data[-1] ^ 1])


def flip_a_decoder(data):
    end = data.index(b"}]\n") + 20
    return flip_last_byte(data[:end]) + data[end:]


@pytest.mark.parametrize("damage", [lambda d: d[:5000], lambda d: b"junk" * 999, flip_a_decoder])
def test_a_damaged_cache_is_ignored_and_then_mended(damage, solves, decoder_folder):
    expected, path = built(channel()), decoder_folder / FILE_NAME
    path.write_bytes(damage(path.read_bytes()))
    assert built(channel()) == built(channel()) == expected
    assert len(solves) > 1
    solves.clear()
    assert built(channel()) == expected
    assert solves == []


def test_a_build_needs_no_writable_folder(decoder_folder):
    decoder_folder.write_text("a file is in the way, even for root")
    assert built(channel()) == built(channel(), Model())


WRITER = """
import sys, numpy as np, nengo
from spikecat.engine.decoder_cache import DecoderCache
nengo.rc["decoder_cache"]["path"] = sys.argv[1]
print(flush=True); input()
for number in range(int(sys.argv[2]), int(sys.argv[3])):
    with DecoderCache() as cache:
        cache.put(b"%d" % number, np.full(500, number), {})
"""

DIES_WHILE_WRITING = """
import os, sqlite3, sys
database = sqlite3.connect(sys.argv[1])
database.execute("PRAGMA cache_size = 1")
database.execute("UPDATE solved SET entry = zeroblob(2000000)")
os._exit(9)
"""


@pytest.mark.slow
def test_two_processes_write_at_once(decoder_folder):
    writers = [
        subprocess.Popen(
            [sys.executable, "-c", WRITER, decoder_folder, *span],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        for span in (("0", "40"), ("20", "60"))
    ]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.write(b"\n")
        writer.stdin.flush()
    for writer in writers:
        writer.communicate()
        assert writer.returncode == 0
    with DecoderCache() as cache:
        found = {number: cache.get(b"%d" % number) for number in range(60)}
    kept = {number: entry[0] for number, entry in found.items() if entry}
    assert len(kept) > 40  # a writer that waits too long for the lock drops its entry
    assert all((decoders == number).all() for number, decoders in kept.items())


def test_a_process_killed_while_writing_loses_nothing(solves, decoder_folder):
    expected = built(channel())
    subprocess.run([sys.executable, "-c", DIES_WHILE_WRITING, decoder_folder / FILE_NAME])
    assert (decoder_folder / f"{FILE_NAME}-journal").exists()
    assert built(channel()) == expected
    assert len(solves) == 1


def test_a_locked_cache_is_passed_over(monkeypatch, decoder_folder):
    monkeypatch.setattr("spikecat.engine.decoder_cache._LOCK_SECONDS", 0.01)
    expected = built(channel())
    with closing(sqlite3.connect(decoder_folder / FILE_NAME)) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert built(channel()) == expected
    assert entries(decoder_folder) == 1
