"""A compiled drop-in for `nengo.Simulator`."""

import operator
import time
from typing import Any, Self

import nengo
import numpy as np
from nengo.exceptions import SimulatorClosed, ValidationError
from nengo.utils.numpy import maxint
from nengo.utils.progress import Progress, ProgressTracker

from ..core.errors import SpikecatError
from .builder import build_model, collector_paused
from .memory import Memory
from .planner import plan
from .probes import ProbedData, Recorder
from .program import Program
from .schedule import levels

#: The compiled loop returns about this often (in seconds), for Ctrl-C and the progress bar.
_BURST_SECONDS = 0.05


class Simulator(nengo.Simulator):
    """Simulates any Nengo network, with the time loop compiled by Numba.

    The methods and attributes are those of `nengo.Simulator`, as is every argument but `dtype`.

    Args:
        network: The network to build. It may be None if `model` is already built.
        dt: The time step, in seconds. Shorter is more exact, and slower.
        seed: For the noise of unseeded processes. The default follows the network's seed, or else
            NumPy's global generator.
        model: A `nengo.builder.Model` to build into, or to run as it is.
        progress_bar: True for Nengo's usual bar, False for none, or a Nengo `ProgressBar`.
        optimize: Whether to fuse and merge the operators of ensembles, which is faster. The model
            itself is never changed.
        dtype: The precision of the simulation: "float32" (fastest) or "float64". The default is
            Nengo's ``precision`` setting. Decoders are solved, and time is kept, in Nengo's
            precision.
    """

    signals: Any
    closed = True  # until it is fully made, since `__del__` asks

    def __init__(
        self,
        network: nengo.Network | None,
        dt: float = 0.001,
        seed: int | None = None,
        model: Any = None,
        progress_bar: Any = True,
        optimize: bool = True,
        *,
        dtype: Any = None,
    ) -> None:
        self.progress_bar = progress_bar
        self.optimize = optimize
        self.dtype = _precision(dtype)
        if network is None and model is None:
            raise SpikecatError("There is nothing to simulate. Pass a network or a built model.")
        with collector_paused():
            self.model = build_model(network, dt, model, progress_bar)
            self.signals = Memory(self.dtype, self.model.time)
            steps = plan(self.model, self.signals, optimize)
        self._step, self._clock = self.signals[self.model.step], self.signals[self.model.time]
        self._recorder = Recorder(self.model, self.signals)
        self._program: Any = Program([*steps, *self._recorder.steps], self.signals, self.dt)
        self._burst = 1
        self.data = ProbedData(self.model.params, self._recorder)

        if seed is None:
            inherited: Any = None if network is None else network.seed
            # Like Nengo, follow the global generator, so that np.random.seed repeats a script.
            seed = np.random.randint(maxint) if inherited is None else inherited + 1  # noqa: NPY002
        self.seed = seed
        self._restart()
        self.closed = False

    def __enter__(self) -> Self:
        super().__enter__()
        return self

    def __getstate__(self) -> dict[str, Any]:
        signals = {} if self.closed else self.signals.snapshot()
        options = {name: getattr(self, name) for name in ("seed", "progress_bar", "optimize")}
        return {
            "options": {"model": self.model, "dtype": self.dtype, **options},
            "signals": {**signals, self.model.step: self._step, self.model.time: self._clock},
            "samples": {probe: self._recorder[probe] for probe in self.model.probes},
            "closed": self.closed,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Simulator.__init__(self, None, **state["options"])
        for signal, value in state["signals"].items():
            self.signals[signal] = value
        for probe, samples in state["samples"].items():
            self._recorder[probe] = samples
        if state["closed"]:
            self.close()

    @property
    def n_steps(self) -> int:
        """The number of steps simulated since the last reset."""
        return self._step.item()

    @property
    def time(self) -> float:
        """The simulated time, in seconds."""
        return self._clock.item()

    @property
    def step_order(self) -> list[Any]:
        """The model's operators, in an order in which they could be run one by one."""
        operators = self.model.operators
        return [operators[index] for index in np.argsort(levels(operators), kind="stable")]

    @property
    def python_operators(self) -> list[Any]:
        """The operators that have no kernel. With none, a run stays in compiled code."""
        self._require_open()
        return list(self._program.python_operators)

    def clear_probes(self) -> None:
        """Forget what the probes have recorded. Arrays already taken from `data` stay valid."""
        self._recorder.clear()

    def close(self) -> None:
        """Free the simulation's memory. `data` stays readable."""
        super().close()
        self._program = None

    def reset(self, seed: int | None = None) -> None:
        """Return to time 0, exactly as built.

        Args:
            seed: Changes the noise of unseeded processes. By default the same noise comes again.
        """
        if self.closed:
            raise SimulatorClosed("Cannot reset closed Simulator.")
        if seed is not None:
            self.seed = seed
        self.signals.restore()
        self.clear_probes()
        self._restart()

    def step(self) -> None:
        """Advance by `dt`."""
        self._require_open()
        self._recorder.reserve(1)
        self._program.run(1)

    def run_steps(self, steps: int, progress_bar: Any = None) -> None:
        """Advance by `steps` steps. How a run is divided into calls never changes its result.

        Args:
            steps: How many steps of `dt` to take: at least 1.
            progress_bar: As for the simulator, whose own setting is the default.
        """
        self._require_open()
        steps = operator.index(steps)
        if steps <= 0:
            raise ValidationError(f"must be at least 1 (got {steps})", attr="steps")
        if progress_bar is None:
            progress_bar = self.progress_bar
        self._recorder.reserve(steps)

        # A progress bar has a thread that takes a tenth of a second to stop, so the default one
        # appears only once a run has proved long.
        done, patience = 0, time.perf_counter() + 1
        while done < steps and (
            not progress_bar or (progress_bar is True and time.perf_counter() < patience)
        ):
            done += self._run_burst(steps - done)
        if done < steps:
            progress = Progress("Simulating", "Simulation", steps - done)
            with ProgressTracker(progress_bar, progress):
                while progress.n_steps < steps - done:
                    progress.step(self._run_burst(steps - done - progress.n_steps))

    def _run_burst(self, limit: int) -> int:
        """Run at most `limit` steps, and return how many."""
        steps, started = min(limit, self._burst), time.perf_counter()
        if type(self).step is Simulator.step:
            self._program.run(steps)
        else:  # as in Nengo, a subclass's `step` sees every step
            for _ in range(steps):
                self.step()
        seconds = max(time.perf_counter() - started, 1e-6)
        self._burst = max(1, int(steps * _BURST_SECONDS / seconds))
        return steps

    def _restart(self) -> None:
        self.rng = np.random.RandomState(self.seed)
        self._program.restart(self.rng)

    def _require_open(self) -> None:
        if self.closed:
            raise SimulatorClosed("Simulator cannot run because it is closed.")


def _precision(dtype: Any) -> np.dtype:
    if dtype is None:
        return nengo.rc.float_dtype
    try:
        if np.dtype(dtype) in (np.float32, np.float64, nengo.rc.float_dtype):
            return np.dtype(dtype)
    except TypeError:
        pass
    raise SpikecatError(f'Cannot simulate with dtype={dtype!r}. Use "float32" or "float64".')
