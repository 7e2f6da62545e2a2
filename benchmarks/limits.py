"""Measure what this machine can do, and how far each of the engine's kernels is from that.

A kernel is timed inside a running network, in float32. Its floor is the time that its scarcest
resource needs at the rate measured here by a loop that does nothing else.
"""

import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import nengo
import numpy as np
from networks import FAN_OUT, make_network
from simulators import number

from spikecat.engine.compiler import EVERY_STEP, Call
from spikecat.engine.kernels.twister import DRAWS, GENERATOR, continue_from, make_normal, refill
from spikecat.engine.memory import aligned_zeros
from spikecat.engine.simd import load, splat, store, vectors
from spikecat.engine.simulator import Simulator

LANES, TURNS = 16, 10_000
Array = np.ndarray


def multiply_add(values: Array, turns: int) -> None:
    x = load(values, 0)
    a, b, c, d, e, f = x + 1.0, x + 2.0, x + 3.0, x + 4.0, x + 5.0, x + 6.0
    for _ in range(turns):
        a, b, c, d, e, f = a * x + x, b * x + x, c * x + x, d * x + x, e * x + x, f * x + x
    store(values, LANES, a + b + c + d + e + f)


def multiply_and_add(values: Array, turns: int) -> None:
    x = load(values, 0)
    a, b, c, d, e, f, g = x + 1.0, x + 2.0, x + 3.0, x + 4.0, x + 5.0, x + 6.0, x + 7.0
    for _ in range(turns):
        a, b, c, d, e, f, g = a * x + x, b * x + x, c * x + x, d * x + x, e + x, f + x, g + x
    store(values, LANES, a + b + c + d + e + f + g)


def divide(values: Array, turns: int) -> None:
    x = load(values, 0) + 3.0
    a, b, c, d = x + 1.0, x + 2.0, x + 3.0, x + 4.0
    for _ in range(turns):
        a, b, c, d = x / a, x / b, x / c, x / d
    store(values, LANES, a + b + c + d)


def read(values: Array, turns: int) -> None:
    a = b = c = d = splat(values, 0.0)
    for _ in range(turns):
        for i in range(0, len(values) - 4 * LANES + 1, 4 * LANES):
            a, b = a + load(values, i), b + load(values, i + LANES)
            c, d = c + load(values, i + 2 * LANES), d + load(values, i + 3 * LANES)
    store(values, 0, a + b + c + d)


def increase(values: Array, turns: int) -> None:
    for _ in range(turns):
        for i in vectors(values, len(values)):
            store(values, i, load(values, i) + 1.0)


def scatter(values: Array, places: Array, turns: int) -> None:
    for _ in range(turns):
        for k in range(len(places)):
            values[places[k]] += np.float32(1)


def draw(generators: Any, normal: int, turns: int) -> None:
    for _ in range(turns):
        refill(generators[0])
        if normal:
            make_normal(generators[0])


def seconds(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def cost(units: float, kernel: Callable[..., None], *arguments: Any) -> float:
    """The seconds for each of the `units` of work in a call, at best."""
    call = Call(kernel, *arguments, checked=False)
    return min(seconds(call.runner()) for _ in range(15)) / units


def byte_cost(size: float) -> float:
    """Seconds for each byte that is read from data of `size` bytes."""
    values, turns = aligned_zeros(int(size) // 4, np.float32), int(4e6 // size) + 1
    values[:] = 0  # so that its pages are its own
    return cost(values.nbytes * turns, read, values, turns)


def machine() -> dict[str, float]:
    """Seconds for one unit of each kind of work."""
    few, rng = aligned_zeros(2048, np.float32), np.random.default_rng(0)
    generators = np.zeros(1, GENERATOR)
    continue_from(generators[0], np.random.RandomState(0))
    places = rng.integers(len(few), size=4096, dtype=np.uint16)
    return {
        "vector multiply-add": cost(6 * TURNS, multiply_add, few, TURNS),
        "vector operation": cost(7 * TURNS, multiply_and_add, few, TURNS),
        "vector division": cost(4 * TURNS, divide, few, TURNS),
        "vector added to memory": cost(500 * len(few) / LANES, increase, few, 500),
        "scattered addition": cost(50 * len(places), scatter, few, places, 50),
        "uniform draw": cost(200 * DRAWS, draw, generators, False, 200),
        "normal draw": cost(200 * DRAWS * np.pi / 4, draw, generators, True, 200),
    }


class Profile(NamedTuple):
    """The seconds of each kernel in a step, and the share of each ensemble that is not silent."""

    seconds: dict[str, float]
    active: list[float]


def profile(network: nengo.Network) -> Profile:
    with Simulator(network, dtype="float32", progress_bar=False) as sim:
        sim.run_steps(200)
        loop = sim._open_loop()
        calls = [call for stage in loop.stages for call in stage.steps if call.when == EVERY_STEP]
        runners, loop.memory.countdown[0] = [call.runner() for call in calls], 2
        times = np.array([[seconds(run) for run in runners] for _ in range(300)])
        sim.step()
        outputs = [sim.model.sig[ensemble.neurons] for ensemble in network.all_ensembles]
        active = [np.mean(sim.signals[s.get("rate_out", s["out"])] != 0) for s in outputs]
    best = np.median(times.reshape(10, 30, -1), axis=1).min(axis=0)
    names = np.array([call.name for call in calls])
    return Profile({name: best[names == name].sum() for name in names}, list(map(float, active)))


def changing(size: int, outputs: int, transform: Any) -> nengo.Network:
    """A transform whose input changes at every step, and some noise."""
    with nengo.Network() as network:
        rows = np.random.default_rng(0).normal(size=(2, size))
        target = nengo.Node(size_in=outputs)
        source = nengo.Node(nengo.processes.PresentInput(rows, 0.001))
        nengo.Connection(source, target, transform=transform, synapse=None)
        nengo.Probe(target[0])
        nengo.Node(nengo.processes.WhiteNoise(), size_out=5000)
    return network


def cases() -> Iterator[tuple[str, str, float, float, str | float]]:
    """Kernel, setting, seconds, units of work, and their kind or the bytes that they lie in."""
    n = 20_000
    took = profile(make_network("ensemble-array", n)).seconds
    # 15 operations to encode, charge and decode, and 15 in the 4 of 5 vectors that hold a spike.
    yield (
        "lif_ensembles",
        "20,000 neurons",
        took["lif_ensembles"],
        27 * n / LANES,
        "vector operation",
    )
    took = profile(make_network("regular-spiking", n)).seconds
    yield "lif_rate", "20,000 neurons", took["lif_rate"], 3 * n / LANES, "vector division"
    for kernel, arrays in ("set_currents", 3), ("regular_spikes", 4), ("row_product", 2):
        yield kernel, "20,000 neurons", took[kernel], 4 * arrays * n, 32 * n
    took, active = profile(make_network("poisson", n))
    draws = 1.2 * n * float(np.mean(active))  # one for each rate above zero, and one for each spike
    yield "poisson_spikes", "20,000 neurons", took["poisson_spikes"], draws, "uniform draw"
    took = profile(make_network("stochastic", n)).seconds
    yield "stochastic_spikes", "20,000 neurons", took["stochastic_spikes"], n, "uniform draw"

    took, (active,) = profile(make_network("sparse-recurrent", 4000))
    events = 4000 * active * FAN_OUT
    yield "sparse_product", "4,000 neurons", took["sparse_product"], events, "scattered addition"
    n = 100_000
    took, (active,) = profile(make_network("sparse-recurrent", n))
    events = n * active * FAN_OUT
    yield "sparse_product", "100,000 neurons", took["sparse_product"], 6 * events, 6 * n * FAN_OUT
    yield "first_order", "100,000 synapses", took["first_order"], 16 * n, 32 * n

    network = make_network("convolution", 30_000)
    took, active = profile(network)
    # With a stride of 2, a spike reaches 9 / 4 pixels, of 32 filters and then of 64.
    spikes = [share * e.n_neurons for share, e in zip(active, network.ensembles, strict=True)]
    added = (32 * spikes[0] + 64 * spikes[1]) * 9 / 4 / LANES
    yield "convolve_spikes", "3 x 3 taps", took["convolve_spikes"], added, "vector added to memory"
    transform = nengo.Convolution(32, (56, 56, 1), (9, 9), (2, 2), "same")
    took = profile(changing(transform.size_in, transform.size_out, transform)).seconds
    products = 81 * transform.size_out / LANES
    yield "convolve_values", "9 x 9 taps", took["convolve_values"], products, "vector multiply-add"
    took = profile(changing(512, 1024, nengo.dists.Gaussian(0, 1))).seconds
    yield "dense_product", "1,024 x 512", took["dense_product"], 2**21, 2**21
    yield "noise", "5,000 values", took["noise"], 5000, "normal draw"


def main() -> None:
    costs = machine()
    print("| Work | ns |\n|---|--:|")
    for work, each in costs.items():
        print(f"| A {work} | {number(each * 1e9)} |")
    for size in 0.5e6, 4e6, 200e6:
        print(f"| Reading a vector out of {size / 1e6:g} MB | {number(byte_cost(size) * 64e9)} |")
    print("\n| Kernel | On | µs | Bound by | Times its floor |\n|---|---|--:|---|--:|")
    for kernel, setting, took, units, kind in cases():
        each = costs[kind] if isinstance(kind, str) else byte_cost(kind)
        bound = kind if isinstance(kind, str) else f"bytes out of {kind / 1e6:.2g} MB"
        ratio = took / (units * each)
        print(f"| `{kernel}` | {setting} | {number(took * 1e6)} | {bound} | {ratio:.1f} |")


if __name__ == "__main__":
    main()
