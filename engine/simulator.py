"""A compiled drop-in for `nengo.Simulator`."""

import operator
import time
from functools import cached_property
from typing import Any, Self

import nengo
import numpy as np
from nengo.exceptions import SimulatorClosed, ValidationError
from nengo.utils.numpy import maxint
from nengo.utils.progress import Progress, ProgressTracker
from nengo.utils.simulator import operator_dependency_graph

from ..core.errors import SpikecatError
from .access import Params, ProbedData, Signals
from .builder import build_model, collector_paused
from .loop import Loop
from .memory import Memory
from .planner import plan
from .probes import Recorder
from .schedule import levels
from .team import MOST_THREADS


class Simulator(nengo.Simulator):
    """Simulates any Nengo network, with the time loop compiled by Numba.

    The methods and attributes are those of `nengo.Simulator`, as is every argument up to
    `optimize`.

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
        threads: How many cores may share each step. The result has the same bits with any number.
            More than one pays from about 50,000 neurons, and only while the cores are free.
    """

    signals: Any
    _loop = None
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
        threads: int = 1,
    ) -> None:
        self.progress_bar = progress_bar
        self.optimize = optimize
        self.dtype = _precision(dtype)
        self.threads = _thread_count(threads)
        if network is None and model is None:
            raise SpikecatError("There is nothing to simulate. Pass a network or a built model.")
        tracker = ProgressTracker(progress_bar, Progress("Building", "Build"))
        with collector_paused(), tracker:
            self.model = build_model(network, dt, model, tracker.next_stage("Building", "Build"))
            with tracker.next_stage("Compiling", "Compilation"):
                loop = assemble(self.model, self.dtype, optimize, self.threads)
        self._loop: Loop | None = loop
        self._recorder = loop.recorder
        self.signals = Signals(self.model.operators, loop)
        self._sim_data = self.model.params = Params(self.model, loop, self.signals.constants)
        self.data = ProbedData(self._sim_data, self._recorder)

        if seed is None:
            inherited: Any = None if network is None else network.seed
            # Like Nengo, follow the global generator, so that np.random.seed repeats a script.
            seed = np.random.randint(maxint) if inherited is None else inherited + 1  # noqa: NPY002
        self.seed, self.rng = seed, np.random.RandomState(seed)
        loop.program.restart(self.rng)
        self.closed = False

    def __enter__(self) -> Self:
        super().__enter__()
        return self

    def __getstate__(self) -> dict[str, Any]:
        signals, extras = {}, []
        if loop := self._loop:
            self._take_in(loop)
            signals, extras = loop.memory.snapshot(), loop.memory.extras
        names = "model", "dtype", "seed", "progress_bar", "optimize", "threads"
        return {
            "options": {name: getattr(self, name) for name in names},
            "signals": signals,
            "extras": extras,
            "n_steps": self.n_steps,
            "samples": {probe: self._recorder[probe] for probe in self.model.probes},
            "closed": self.closed,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Simulator.__init__(self, None, **state["options"])
        memory = self._open_loop().memory
        for signal, value in state["signals"].items():
            memory[signal] = value
        for extra, value in zip(memory.extras, state.get("extras", []), strict=False):
            extra[...] = value
        self._recorder.done[0] = state.get("n_steps", memory[self.model.step])
        for probe, samples in state["samples"].items():
            if len(samples):
                self._sim_data[probe] = list(samples)
        if state["closed"]:
            self.close()

    @property
    def n_steps(self) -> int:
        """The number of steps completed since the last reset."""
        return self._recorder.done.item()

    @property
    def time(self) -> float:
        """The simulated time, in seconds."""
        return float(self.model.time.dtype.type(self.n_steps * self.dt))

    _n_steps, _time = n_steps, time  # pyright: ignore[reportAssignmentType]

    @cached_property
    def dg(self) -> Any:  # pyright: ignore[reportIncompatibleVariableOverride]
        """For each of the model's operators, those that must run after it."""
        return operator_dependency_graph(self.model.operators)

    @property
    def step_order(self) -> list[Any]:
        """The model's operators, in an order in which they could be run one by one."""
        operators = self.model.operators
        return [operators[index] for index in np.argsort(levels(operators), kind="stable")]

    _step_order = step_order  # pyright: ignore[reportAssignmentType]

    @property
    def python_operators(self) -> list[Any]:
        """The operators that have no kernel. With none, a run stays in compiled code."""
        return list(self._open_loop().program.python_operators)

    def clear_probes(self) -> None:
        """Forget what the probes have recorded. Arrays already taken from `data` stay valid."""
        if loop := self._loop:
            loop.clear_probes()
        else:
            self._recorder.clear()

    def close(self) -> None:
        """Free the simulation's memory. `data` stays readable. A run under way is stopped."""
        loop, self._loop = self._loop, None
        super().close()
        if loop:
            loop.program.stopped = True
            self._sim_data.close()
            self._take_in(loop)
            loop.divergence.look(raises=False)

    def reset(self, seed: int | None = None) -> None:
        """Return to time 0, exactly as built.

        Args:
            seed: Changes the noise of unseeded processes. By default the same noise comes again.
        """
        if (loop := self._loop) is None:
            raise SimulatorClosed("Cannot reset closed Simulator.")
        if seed is not None:
            self.seed = seed
        self.rng = np.random.RandomState(self.seed)
        loop.reset(self.rng)
        self.clear_probes()  # which a subclass may extend

    def step(self) -> None:
        """Advance by `dt`."""
        self._open_loop().run(1)

    def run_steps(self, steps: int, progress_bar: Any = None) -> None:
        """Advance by `steps` steps. How a run is divided into calls never changes its result.

        Args:
            steps: How many steps of `dt` to take: at least 1.
            progress_bar: As for the simulator, whose own setting is the default.
        """
        loop = self._open_loop()
        steps = operator.index(steps)
        if steps <= 0:
            raise ValidationError(f"must be at least 1 (got {steps})", attr="steps")
        if progress_bar is None:
            progress_bar = self.progress_bar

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
        loop.divergence.after_run()

    def _run_burst(self, left: int) -> int:
        """Run some of the `left` steps, and return how many."""
        loop = self._open_loop()
        overridden = type(self).step is not Simulator.step or "step" in vars(self)
        steps = loop.burst(left, self._step_by_step if overridden else None)
        self._open_loop()  # a node may have closed the simulator, and cut the burst short
        return steps

    def _step_by_step(self, steps: int, later: int) -> None:
        """As in Nengo, a `step` of the user's own sees every step."""
        for _ in range(steps):
            self.step()

    def _open_loop(self) -> Loop:
        if (loop := self._loop) is None:
            raise SimulatorClosed("Simulator cannot run because it is closed.")
        return loop

    @staticmethod
    def _take_in(loop: Loop) -> None:
        """Put in the model any change that the user has just made to a constant."""
        with loop.turn() as held:
            if held and loop.before_burst:
                loop.before_burst()


def assemble(model: Any, dtype: np.dtype, optimize: bool = True, threads: int = 1) -> Loop:
    """Plan and compile a built model.

    Args:
        model: A `nengo.builder.Model`.
        dtype: The precision of the simulation.
        optimize: Whether to fuse and merge operators.
        threads: How many threads may share a step.
    """
    memory = Memory(dtype, model.time, threads)
    stages = plan(model, memory, optimize)
    sources = {
        probe: (memory[model.sig[probe]["in"]], (probe.sample_every or model.dt) / model.dt)
        for probe in model.probes
    }
    return Loop(stages, memory, Recorder(sources, memory[model.step]), model.dt)


def _thread_count(threads: Any) -> int:
    if not isinstance(threads, int | np.integer) or not 1 <= threads <= MOST_THREADS:
        raise SpikecatError(
            f"Cannot simulate with threads={threads!r}. "
            f"Use a whole number from 1 to {MOST_THREADS}."
        )
    return int(threads)


def _precision(dtype: Any) -> np.dtype:
    if dtype is None:
        return nengo.rc.float_dtype
    try:
        if np.dtype(dtype) in (np.float32, np.float64, nengo.rc.float_dtype):
            return np.dtype(dtype)
    except TypeError:
        pass
    raise SpikecatError(f'Cannot simulate with dtype={dtype!r}. Use "float32" or "float64".')
