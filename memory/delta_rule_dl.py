"""The gated delta rule for NengoDL. `delta_rule` imports this once NengoDL has been loaded."""

from typing import Any

from nengo_dl.builder import Builder, OpBuilder

from .delta_rule import ERROR, FORGETTING, GATE, SimGatedDelta, changed


@Builder.register(SimGatedDelta)
class SimGatedDeltaBuilder(OpBuilder):
    """Steps one connection, for every subject of the minibatch."""

    def build_step(self, signals: Any) -> Any:
        (operator,) = self.ops
        used = operator.reads + operator.updates
        pre, inputs, weights = (signals.gather(signals[each]) for each in used)
        gate, forgetting = (signals.dt * inputs[:, n, None, None] for n in (GATE, FORGETTING))
        teaching = operator.scale * gate * inputs[:, ERROR, None]
        weights = changed(weights, pre[:, None, :], teaching, forgetting)
        signals.scatter(signals[operator.updates[0]], weights)

    @staticmethod
    def mergeable(x: Any, y: Any) -> Any:
        return False
