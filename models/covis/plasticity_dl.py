"""The three-factor rule for NengoDL. `plasticity` imports this once NengoDL has been loaded."""

from typing import Any

import tensorflow as tf
from nengo_dl.builder import Builder, OpBuilder

from .plasticity_step import Gates, SimThreeFactor, advance


@Builder.register(SimThreeFactor)
class SimThreeFactorBuilder(OpBuilder):
    """Steps one connection, for every subject of the minibatch."""

    def build_step(self, signals: Any) -> Any:
        (operator,) = self.ops
        c = operator.constants(signals.dt_val)
        pre, post, inputs, weights = (signals.gather(signals[s]) for s in operator.reads)
        rise, fall = (signals.gather(signals[s]) for s in operator.updates[:2])
        dopamine, pause, clear = (inputs[:, index, None, None] for index in range(3))
        gates = Gates(dopamine, pause, clear, tf.cast(abs(dopamine) > c.tolerance, signals.dtype))
        new = advance(rise, fall, weights, pre[:, None, :], post[:, :, None], gates, c)
        for signal, value in zip(operator.updates, new, strict=True):
            signals.scatter(signals[signal], value)

    @staticmethod
    def mergeable(x: Any, y: Any) -> Any:
        return False
