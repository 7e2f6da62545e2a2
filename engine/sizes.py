"""The sizes that kernels take for granted. An operator that breaks them is left to Python.

There NumPy broadcasts it or refuses it, exactly as in Nengo. Copies and products have no rule
here, because their planners choose a kernel by their shapes.
"""

from collections.abc import Callable
from typing import Any

from nengo.builder.learning_rules import SimBCM, SimOja, SimPES, SimRLS, SimVoja
from nengo.builder.neurons import SimNeurons
from nengo.builder.operator import TimeUpdate
from nengo.builder.processes import SimProcess
from nengo.builder.transforms import ConvInc, ConvTransposeInc
from nengo.synapses import LinearFilter


def fits(operator: Any) -> bool:
    """Whether the operator's signals have the sizes that its kernel would assume."""
    rule = _RULES.get(type(operator))
    return rule is None or rule(operator)


def _neurons(operator: Any) -> bool:
    """Nengo's types hold one value per neuron in each state. A user's may hold a matrix."""
    stock = type(operator.neurons).__module__ == "nengo.neurons"
    shape = operator.J.shape
    return operator.output.shape == shape and all(
        state.shape == shape for state in operator.sets if stock or state.ndim == 1
    )


def _process(operator: Any) -> bool:
    if not isinstance(operator.process, LinearFilter):
        return True
    source, output, state = operator.input, operator.output, operator.state.get("X")
    if source is None or output is None or state is None:
        return False
    return source.shape == output.shape == state.shape[1:]


def _convolution(operator: Any) -> bool:
    transform, shapes = operator.conv, (operator.W.shape, operator.X.size, operator.Y.size)
    return shapes == (transform.kernel_shape, transform.size_in, transform.size_out)


def _outer(delta: Any, post: Any, pre: Any) -> bool:
    return post.ndim == pre.ndim == 1 and delta.shape == (post.size, pre.size)


def _pes(rule: Any) -> bool:
    return _outer(rule.delta, rule.error, rule.pre_filtered)


def _rls(rule: Any) -> bool:
    return _pes(rule) and _outer(rule.inv_gamma, rule.pre_filtered, rule.pre_filtered)


def _bcm(rule: Any) -> bool:
    post = rule.post_filtered
    return _outer(rule.delta, post, rule.pre_filtered) and rule.theta.shape == post.shape


def _oja(rule: Any) -> bool:
    matrices = rule.delta, rule.weights
    return all(_outer(matrix, rule.post_filtered, rule.pre_filtered) for matrix in matrices)


def _voja(rule: Any) -> bool:
    matrices, post = (rule.delta, rule.scaled_encoders), rule.post_filtered
    return (
        all(_outer(matrix, post, rule.pre_decoded) for matrix in matrices)
        and rule.scale.shape == post.shape
        and rule.learning_signal.shape == (1,)
    )


_RULES: dict[type, Callable[[Any], bool]] = {
    TimeUpdate: lambda clock: clock.step.size == clock.time.size == 1,
    SimNeurons: _neurons,
    SimProcess: _process,
    ConvInc: _convolution,
    ConvTransposeInc: _convolution,
    SimPES: _pes,
    SimRLS: _rls,
    SimBCM: _bcm,
    SimOja: _oja,
    SimVoja: _voja,
}
