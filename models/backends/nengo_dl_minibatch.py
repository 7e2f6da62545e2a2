"""Runs several subjects side by side, as one NengoDL minibatch.

Learners are written for one subject. Here each has a thread and a lane of the batch: it asks for
some steps, and waits. Once every lane is waiting, the simulator advances them all together, as
far as the shortest request. So subjects need not have trials of the same number or length.
"""

import queue
import threading
import warnings
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import nengo
import numpy as np
from numpy.typing import ArrayLike

from .circuit import DT, Circuit, held_values, steps_in
from .nengo_dl_loader import load_nengo_dl

T = TypeVar("T")

_here = threading.local()


class _Batch:
    """One NengoDL simulator."""

    def __init__(self, key: Hashable, circuit: Circuit, size: int) -> None:
        nengo_dl = load_nengo_dl()
        import tensorflow

        with suppress(RuntimeError):  # raised if the user's own code has already started it
            tensorflow.config.threading.set_intra_op_parallelism_threads(1)
            tensorflow.config.threading.set_inter_op_parallelism_threads(1)
        self.key, self.circuit, self.size = key, circuit, size
        with circuit:
            nengo_dl.configure_settings(trainable=False)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # it has no GPU, and uses what NumPy has deprecated
            self.simulator = nengo_dl.Simulator(
                circuit,
                dt=DT,
                seed=circuit.seed,
                model=nengo_dl.builder.NengoModel(dt=DT, builder=nengo_dl.builder.NengoBuilder()),
                minibatch_size=size,
                progress_bar=False,
            )

    def advance(self, requests: dict[int, "_Request"]) -> None:
        steps = min(request.steps for request in requests.values())
        feeds = {}
        for node in self.circuit.inputs.values():
            shape: Any = (self.size, steps, node.size_out)
            feeds[node] = np.zeros(shape, np.float32)
            for lane, request in requests.items():
                feeds[node][lane] = request.inputs[node]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            probed = self.simulator.predict_on_batch(feeds, stateful=True)
        for lane, request in requests.items():
            request.steps -= steps
            request.parts.append({n: probed[p][lane] for n, p in self.circuit.outputs.items()})

    def weights(self, connection: nengo.Connection, lane: int) -> np.ndarray:
        signal = self.simulator.model.sig[connection]["weights"]
        return self.simulator.tensor_graph.get_tensor(signal).numpy()[lane]

    def __del__(self) -> None:
        if hasattr(self, "simulator"):
            self.simulator.close()


@dataclass
class _Request:
    steps: int
    inputs: dict[nengo.Node, ArrayLike]
    parts: list[dict[str, np.ndarray]] = field(default_factory=list)
    finished: Future = field(default_factory=Future)


class _Conductor:
    """Owns the batch, and serves the lanes' requests from the thread that made it."""

    def __init__(self, size: int, kept: _Batch | None) -> None:
        self.size, self.batch, self.stopped = size, kept, False
        self.requests: queue.SimpleQueue[tuple[int, _Request | None]] = queue.SimpleQueue()
        self.lock = threading.Lock()
        self._joined = False

    def join(self, key: Hashable, build: Callable[[], Circuit]) -> _Batch:
        with self.lock:
            if self.batch is None or self.batch.key != key or self.batch.size < self.size:
                if self._joined:
                    raise RuntimeError("The subjects of one batch must share one network.")
                self.batch = _Batch(key, build(), self.size)
            elif not self._joined:
                # NengoDL counts what a learning rule changes among its trainable parameters.
                self.batch.simulator.reset(include_trainable=True, include_processes=False)
            self._joined = True
            return self.batch

    def serve(self) -> None:
        active, waiting = self.size, {}
        try:
            while active:
                if len(waiting) < active:
                    lane, request = self.requests.get()
                    if request is None:
                        active -= 1
                    else:
                        waiting[lane] = request
                    continue
                assert self.batch is not None
                self.batch.advance(waiting)
                for lane in [lane for lane, request in waiting.items() if not request.steps]:
                    waiting.pop(lane).finished.set_result(None)
        finally:
            with self.lock:
                self.stopped = True
            while not self.requests.empty():
                waiting.update([self.requests.get()])
            for request in filter(None, waiting.values()):
                request.finished.cancel()


class Lane:
    """One subject's `Simulation` within a batch.

    Args:
        conductor: Serves this lane's requests.
        batch: The simulator that all lanes share.
        index: This lane's place in the batch.
    """

    def __init__(self, conductor: _Conductor, batch: _Batch, index: int) -> None:
        self._conductor, self._batch, self._index = conductor, batch, index
        self.circuit: Any = batch.circuit

    def run(self, seconds: float, **inputs: ArrayLike) -> dict[str, np.ndarray]:
        request = _Request(steps_in(seconds), held_values(self.circuit, inputs))
        with self._conductor.lock:
            if self._conductor.stopped:
                raise CancelledError
            self._conductor.requests.put((self._index, request))
        request.finished.result()
        return {n: np.concatenate([part[n] for part in request.parts]) for n in request.parts[0]}

    def weights(self, connection: nengo.Connection) -> np.ndarray:
        return self._batch.weights(connection, self._index)


def join_batch(key: Hashable, build: Callable[[], Circuit]) -> Lane:
    """This thread's lane of the batch that simulates the circuit known as `key`.

    Args:
        key: Equal for subjects that can share one network.
        build: Makes the circuit, if the last batch had another.
    """
    if not hasattr(_here, "lane"):
        raise RuntimeError("Learners on nengo-dl must be made within run_batched.")
    conductor, index = _here.lane
    return Lane(conductor, conductor.join(key, build), index)


def run_batched(calls: Sequence[Callable[[], T]]) -> list[T]:
    """Make each of the `calls` in a lane of its own, and return their results in order."""
    load_nengo_dl()
    conductor = _Conductor(len(calls), getattr(_here, "kept", None))

    def in_lane(index: int) -> T:
        _here.lane = conductor, index
        try:
            return calls[index]()
        finally:
            conductor.requests.put((index, None))

    with ThreadPoolExecutor(len(calls)) as threads:
        results = [threads.submit(in_lane, index) for index in range(len(calls))]
        conductor.serve()
    _here.kept = conductor.batch
    return [result.result() for result in results]
