"""The three-factor rule for NengoDL. `plasticity` imports this once NengoDL has been loaded."""

from typing import Any

import tensorflow as tf
from nengo_dl.builder import Builder, OpBuilder

from .plasticity import SimThreeFactor, advance


@Builder.register(SimThreeFactor)
class SimThreeFactorBuilder(OpBuilder):
    """Steps one connection, for every subject of the minibatch."""

    def build_step(self, signals: Any) -> None:
        (operator,) = self.ops
        c = operator.constants(signals.dt_val)
        pre, post, inputs, weights = (signals.gather(signals[s]) for s in operator.reads)
        traces, delta = (signals[s] for s in operator.updates)
        dopamine, pause, clear = (inputs[:, index, None, None] for index in range(3))
        phasic = tf.cast(abs(dopamine) > c.tolerance, signals.dtype)
        pre, post = pre[:, None, :], post[:, :, None]
        new = advance(signals.gather(traces), weights, pre, post, dopamine, pause, clear, phasic, c)
        signals.scatter(traces, new[0])
        signals.scatter(delta, new[1])

    @staticmethod
    def mergeable(x: Any, y: Any) -> bool:
        return False
