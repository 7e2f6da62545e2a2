"""Kernels written outside the engine."""

import nengo
import numba
import numpy as np
import pytest
from nengo.builder import Model, Operator, Signal
from nengo.exceptions import SimulationError

from spikecat.core.errors import SpikecatError
from spikecat.engine.registry import Call, register_kernel
from spikecat.engine.simulator import Simulator


class Grow(Operator):
    def __init__(self, value):
        super().__init__()
        self.sets, self.incs, self.reads, self.updates = [], [], [], [value]

    def make_step(self, signals, dt, rng):
        return lambda: grow(signals[self.updates[0]], dt, 2)


def grow(value, dt, times):
    for row in range(value.shape[0]):
        value[row] += times * dt


def run_bound(bind, steps=10):
    """Grow two columns of a matrix, with a fresh subclass of the operator that `bind` binds."""
    kind = type("Bound", (Grow,), {})
    register_kernel(kind)(lambda op, signals, dt: bind(signals[op.updates[0]], dt))
    model, matrix = Model(dt=0.5), Signal(np.zeros((2, 3)))
    model.add_op(kind(matrix[:, ::2]))
    with Simulator(None, model=model, dtype="float32", progress_bar=False) as sim:
        sim.run_steps(steps)
        return sim.signals[matrix].tolist(), len(sim.python_operators)


@pytest.mark.parametrize("kernel", [grow, numba.njit(grow)])
def test_a_kernel_runs_inside_the_compiled_loop(kernel):
    assert run_bound(lambda value, dt: Call(kernel, value, dt, 3)) == ([[15, 0, 15]] * 2, 0)


def test_a_binder_may_decline():
    assert run_bound(lambda value, dt: None) == ([[10, 0, 10]] * 2, 1)


def test_kernels_that_differ_only_in_a_constant_are_not_confused():
    def adding(amount):
        def add(value):
            value[0, 0] += amount

        return add

    for amount in 1, 2:
        matrix, _ = run_bound(lambda value, dt, amount=amount: Call(adding(amount), value))
        assert matrix[0][0] == 10 * amount


def test_neuron_types_and_processes_take_kernels_but_their_subclasses_do_not():
    class Square(nengo.RectifiedLinear):
        def step(self, dt, J, output):
            output[...] = J**2

    class Cube(Square):
        def step(self, dt, J, output):
            output[...] = J**3

    class Ramp(nengo.Process):
        def make_step(self, shape_in, shape_out, dt, rng, state):
            return lambda t: t

    def square(current, output):
        output[:] = current * current

    def ramp(time, output):
        output[0] = time[()]

    register_kernel(Square)(lambda op, signals, dt: Call(square, signals[op.J], signals[op.output]))
    register_kernel(Ramp)(lambda op, signals, dt: Call(ramp, signals[op.t], signals[op.output]))
    with nengo.Network() as net:
        time, probes = nengo.Node(Ramp(default_size_out=1)), []
        for kind in Square(), Square(), Cube(), Cube():
            ensemble = nengo.Ensemble(1, 1, neuron_type=kind, gain=[1], bias=[0], encoders=[[1]])
            nengo.Connection(time, ensemble, synapse=None)
            probes.append(nengo.Probe(ensemble.neurons))
    with Simulator(net, dt=1, progress_bar=False) as sim:
        sim.run_steps(3)
        assert [type(operator.neurons) for operator in sim.python_operators] == [Cube]
    assert [sim.data[probe][-1, 0] for probe in probes] == [9, 9, 27, 27]


def test_an_exception_in_a_kernel_stops_the_run():
    def explode(value):
        raise ValueError

    with pytest.raises(SimulationError, match="explode"):
        run_bound(lambda value, dt: Call(explode, value))


def test_mistakes_are_named():
    def untypable(value):
        value.no_such_method()

    with pytest.raises(SpikecatError, match="cannot compile the kernel untypable"):
        run_bound(lambda value, dt: Call(untypable, value))
    with pytest.raises(SpikecatError, match="given a list"):
        run_bound(lambda value, dt: Call(grow, value, [dt], 1))
    with pytest.raises(SpikecatError, match="returned a function"):
        run_bound(lambda value, dt: grow)
    with pytest.raises(SpikecatError, match="subclass of Nengo's Operator"):
        register_kernel(nengo.PES)


def overrun(value):
    value[0, 2] = 1


@pytest.mark.parametrize("kernel", [overrun, numba.njit(overrun)])
def test_a_users_kernel_cannot_write_past_an_array(kernel):
    with pytest.raises(SimulationError, match=r"overrun.*past the end"):
        run_bound(lambda value, dt: Call(kernel, value))


def test_the_checks_can_be_turned_off():
    own = np.zeros((1, 3))
    run_bound(lambda value, dt: Call(overrun, own[:, :2], checked=False))
    assert own.tolist() == [[0, 0, 1]]
