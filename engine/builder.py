"""Nengo's builder, with short cuts for thousands of small ensembles that change no number."""

import gc
from collections.abc import Container, Iterator
from contextlib import contextmanager
from functools import lru_cache
from types import FunctionType, SimpleNamespace
from typing import Any

import nengo
import numpy as np
from nengo.builder import (
    Builder,
    Model,
    Signal,
    connection,
    ensemble,
    neurons,
    processes,
    transforms,
)
from nengo.dists import QuasirandomSequence, ScatteredHypersphere
from numpy.random.bit_generator import ISeedSequence

from .decoder_cache import DecoderCache
from .kernels.filters import STOCK_FILTERS, discretised, filter_settings


def build_model(
    network: Any, dt: float, model: Any, progress: Any, skipped: Container[Any] = ()
) -> Any:
    """Build `network` into `model`, which keeps its own builder and cache, or into a new one.

    Args:
        network: A Nengo network, or None if `model` is built.
        dt: The time step of a new model, in seconds.
        model: A `nengo.builder.Model`, or None.
        progress: A Nengo `Progress` that counts the objects, or None.
        skipped: Connections to leave out of a new model.
    """
    if model is None:
        model = Model(float(dt), f"{network}, dt={dt:f}", DecoderCache(), QuickBuilder(skipped))
    if network is not None:
        model.build(network, progress=progress)
    return model


@contextmanager
def collector_paused() -> Iterator[None]:
    """A build makes millions of lasting objects, which the collector would scan again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class QuickBuilder(Builder):
    """Swaps some of Nengo's build functions for quicker ones. Those that users register stay."""

    _skipped: Container[Any] = ()

    def __init__(self, skipped: Container[Any] = ()) -> None:
        self._skipped = skipped

    def build(self, model: Any, obj: Any, *args: Any, **kwargs: Any) -> Any:  # pyright: ignore
        if type(obj) is nengo.Connection and obj in self._skipped:
            return None
        builders = self.builders
        registered = next((builders[k] for k in type(obj).__mro__ if k in builders), None)
        if registered in _QUICKER and not model.has_built(obj):
            return _QUICKER[registered](model, obj, *args, **kwargs)
        return super().build(model, obj, *args, **kwargs)


def _build_decoders(model: Any, solver: Any, conn: Any, rng: Any) -> Any:
    """Look in the cache before computing activities, which is most of the work."""
    if solver.weights and not solver.compositional:
        return connection.build_decoders(model, conn, rng)
    pre, cache = conn.pre_obj, model.decoder_cache
    built = model.params[pre]
    points = connection.get_eval_points(model, conn, rng)
    targets = _targets(conn, points)
    problem = built.gain, built.bias, built.encoders, pre.radius, points, targets
    key = cache.key((solver, pre.neuron_type), problem) if model.seeded[conn] else None
    solution = cache.get(key) if key else None
    if solution is None:
        watched = _WatchedGenerator(rng)
        inputs = np.dot(points, built.encoders.T / pre.radius)
        # Only Nengo's own solvers are cached, and they take any object that acts as a generator.
        solution = connection.solve_for_decoders(
            conn, built.gain, built.bias, inputs, targets, rng=watched if key else rng
        )
        if key and not watched.used:
            cache.put(key, *solution)
    return points, solution[0].T, solution[1]


def _targets(conn: Any, points: np.ndarray) -> np.ndarray:
    """Functions are called once for each point, unless they are known to take all at once."""
    function = conn.function
    is_elementwise = isinstance(function, np.ufunc) and function.signature is None
    if is_elementwise or getattr(function, "takes_rows", False) is True:
        values = function(points[:, conn.pre_slice])
        if isinstance(values, np.ndarray) and values.shape == (len(points), conn.size_mid):
            return values.astype(points.dtype)
    return connection.get_targets(conn, points, dtype=points.dtype)


class _WatchedGenerator:
    """Notices whether a solver draws random numbers. A solution that does is not cached."""

    def __init__(self, rng: Any) -> None:
        self._rng = rng
        self.used = False

    def __getattr__(self, name: str) -> Any:
        self.used = True
        return getattr(self._rng, name)


class _QuickShuffler(_WatchedGenerator):
    """Shuffles rows by one permutation. NumPy draws the same, but swaps them one at a time."""

    def shuffle(self, rows: np.ndarray) -> None:
        rows[...] = rows[self._rng.permutation(len(rows))]


def _shuffling_quickly(distribution: Any, rng: Any) -> Any:
    stock = type(distribution) is ScatteredHypersphere
    return _QuickShuffler(rng) if stock and type(distribution.base) is QuasirandomSequence else rng


def _eval_points(ens: Any, points: Any, rng: Any, **options: Any) -> np.ndarray:
    return ensemble.gen_eval_points(ens, points, _shuffling_quickly(points, rng), **options)


def _samples(distribution: Any, n: int, d: int, rng: Any) -> np.ndarray:
    return ensemble.get_samples(distribution, n, d, _shuffling_quickly(distribution, rng))


class _NoEntropy(ISeedSequence):
    def generate_state(self, n_words: int, dtype: Any = None) -> Any:
        return [0] * n_words


class _Generators(type):
    def __instancecheck__(cls, value: Any) -> bool:
        return isinstance(value, np.random.RandomState)

    def __call__(cls, seed: int) -> np.random.RandomState:
        generator = np.random.RandomState(np.random.MT19937(_NoEntropy()))  # pyright: ignore
        generator.seed(seed)
        return generator


class _Generator(metaclass=_Generators):
    """Stands for `RandomState`, which spends most of its time on a state that the seed replaces."""


def _with_helpers(function: Any, **helpers: Any) -> Any:
    """One of Nengo's functions, seeing helpers of ours. Nengo's module is left as it is."""
    numpy = SimpleNamespace(**vars(np) | {"random": SimpleNamespace(RandomState=_Generator)})
    scope = function.__globals__ | {"np": numpy, **helpers}
    return FunctionType(function.__code__, scope, argdefs=function.__defaults__)


@lru_cache(maxsize=256)
def _identity(size: int) -> nengo.Dense:
    return nengo.Dense((size, size), init=1.0)


def _build_no_transform(model: Any, transform: Any, source: Any, **options: Any) -> Any:
    """Share the identity that Nengo makes anew for each decoded connection."""
    if options.get("decoders") is None:
        return transforms.build_no_transform(model, transform, source, **options)
    return transforms.build_dense(model, _identity(transform.size_in), source, **options)


def _build_process(
    model: Any, process: Any, sig_in: Any = None, sig_out: Any = None, mode: str = "set"
) -> Any:
    """Discretise each kind of synapse once, not once a connection."""
    if type(process) not in STOCK_FILTERS or sig_in is None or sig_out is not None:
        return processes.build_process(model, process, sig_in, sig_out, mode)
    output = Signal(shape=sig_in.shape, name=f"{sig_in.name}.{process}")
    order = len(discretised(filter_settings(process), model.dt)) - 1
    state = model.sig[process]["_state_X"] = Signal(np.zeros((order, *output.shape), output.dtype))
    model.add_op(
        processes.SimProcess(process, sig_in, output, model.time, mode, {"X": state}, str(process))
    )
    return output


_QUICKER: dict[Any, Any] = {
    connection.build_solver: _build_decoders,
    connection.build_connection: _with_helpers(connection.build_connection),
    ensemble.build_ensemble: _with_helpers(
        ensemble.build_ensemble, gen_eval_points=_eval_points, get_samples=_samples
    ),
    neurons.build_neurons: _with_helpers(neurons.build_neurons),
    transforms.build_no_transform: _build_no_transform,
    processes.build_process: _build_process,
}
