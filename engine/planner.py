"""From a built model to the steps that simulate it: fuse, order, batch, lay out, bind."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import zip_longest
from typing import Any

from nengo.builder.neurons import SimNeurons
from nengo.builder.operator import Copy, DotInc, ElementwiseInc, Reset, SparseDotInc
from nengo.builder.probe import SimProbe
from nengo.builder.processes import SimProcess
from nengo.builder.transforms import ConvInc, ConvTransposeInc
from nengo.exceptions import BuildError

from .compiler import EVERY_STEP, FIRST_STEP, JIT, LAST_STEP, Call
from .fusion import Drive, LIFEnsemble, fuse_ensembles, lone_ensemble
from .jobs import Job
from .kernels import (
    convolution,
    currents,
    elementwise,
    filters,
    learning,
    lif,
    neurons,
    nodes,
    populations,
    processes,
    products,
    random_spikes,
    steady_lif,
)
from .liveness import idle_operators, steady_operators
from .memory import Memory
from .registry import registered_call
from .schedule import levels
from .sizes import fits
from .stages import Stage

_SELF_REGISTERING = learning, neurons, nodes, processes

#: Neurons wait for each other, so that they make few and large batches.
_GATHERED = SimNeurons, LIFEnsemble


def plan(model: Any, memory: Memory, optimize: bool) -> list[Stage]:
    """Allocate `memory`, and list one step's work."""
    dt = float(model.dt)
    probed = [model.sig[probe]["in"] for probe in model.probes]
    operators = [*dict.fromkeys(model.operators), *map(SimProbe, probed)]
    compiles = JIT and memory.dtype.itemsize >= 4  # Numba has no float16
    if compiles:
        fused, order = _fuse(operators, memory, optimize)
    else:
        fused, order = operators, levels(operators)
    when = dict.fromkeys(fused, EVERY_STEP)
    if optimize:
        when |= dict.fromkeys(steady_operators(fused), FIRST_STEP)
        when |= dict.fromkeys(idle_operators(fused), LAST_STEP)
    spikes = {op.output for op in operators if type(op) is SimNeurons and op.neurons.spiking}

    grouped = defaultdict(list)
    for level, operator in sorted(zip(order, fused, strict=True), key=lambda pair: pair[0]):
        if type(operator) is not SimProbe:
            usable = compiles and fits(operator)
            job = _job(operator, memory, dt, optimize, spikes) if usable else None
            job = job or Job(operator, _unbatched)
            grouped[level, job.bind, job.settings, when[operator]].append(job)
    batches = list(grouped.values())

    _lay_out(batches, memory)
    memory.allocate(signal for operator in operators for signal in operator.all_signals)
    stages = []
    for batch in batches:
        if when[batch[0].operator] == LAST_STEP and not memory.watched:
            continue
        for jobs in [[job] for job in batch] if batch[0].bind is _unbatched else [batch]:
            bind = partial(_bind, jobs, memory, dt, compiles)
            stages.append(Stage([job.operator for job in jobs], bind, when[jobs[0].operator]))
    return stages


def _bind(jobs: list[Job], memory: Memory, dt: float, compiles: bool) -> list[Any]:
    steps = []
    for step in jobs[0].bind(jobs, memory, *jobs[0].settings):
        if not isinstance(step, Call):
            step.init_signals(memory)
            step = (compiles and fits(step) and registered_call(step, memory, dt)) or step
        steps.append(step)
    return steps


def _fuse(operators: list[Any], memory: Memory, optimize: bool) -> tuple[list[Any], list[int]]:
    if optimize:
        fused = fuse_ensembles(operators, idle_operators(operators), memory)
        with suppress(BuildError):  # a user's operator may have to run between two that were fused
            return fused, levels(fused, _GATHERED)
    plain = [lone_ensemble(operator, memory) or operator for operator in operators]
    return plain, levels(plain)


def _job(operator: Any, memory: Memory, dt: float, optimize: bool, spikes: set[Any]) -> Job | None:
    """The operator as part of a batch. Only exact types count: a subclass may step differently."""
    kind, job = type(operator), None
    if kind is Reset:
        job = elementwise.plan_reset(operator)
    elif kind is Copy:
        job = elementwise.plan_copy(operator)
    elif kind is ElementwiseInc:
        job = elementwise.plan_product(operator)
    elif kind is DotInc or kind is SparseDotInc:
        job = products.plan_dot(operator, operator.X.base in spikes)
    elif kind is ConvInc or kind is ConvTransposeInc:
        job = convolution.plan_convolution(operator, operator.X.base in spikes)
    elif kind is Drive:
        job = currents.plan_drive(operator)
    elif kind is SimProcess:
        job = filters.plan_filter(operator, dt)
    elif kind is LIFEnsemble:
        job = lif.plan_ensemble(operator, dt)
        if operator.steady:
            job = job._replace(bind=steady_lif.bind_steady)
    elif kind is SimNeurons:
        job = random_spikes.plan_random_spikes(operator, dt)
        if optimize and not job:
            job = populations.plan_population(operator, dt)
    return job if job and all(map(memory.can_hold, job.operands)) else None


def _unbatched(jobs: Sequence[Job], memory: Memory) -> list[Any]:
    return [job.operator for job in jobs]


def _lay_out(batches: list[list[Job]], memory: Memory) -> None:
    """Place each batch's first operands side by side, then its second, and so on.

    A signal gets the place that its first batch gives it. Neurons choose first, because they rely
    on it, and resets last, because they suit any order.
    """
    padded = dict.fromkeys([lif.bind_ensembles, steady_lif.bind_steady], 0)
    priority = {**padded, populations.bind_populations: 1, elementwise.bind_fill: 3}
    for jobs in sorted(batches, key=lambda jobs: priority.get(jobs[0].bind, 2)):
        for column in zip_longest(*(job.operands for job in jobs)):
            for signal in filter(None, column):
                memory.place(signal, padded=jobs[0].bind in padded)
