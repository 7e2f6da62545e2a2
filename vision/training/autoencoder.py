"""The LIF autoencoder in TensorFlow: Equation 1 and one gradient step on it.

Activities are in units of 100 Hz here, which keeps weights and errors near 1.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.random import named_seed, stream
from ...core.tensorflow import load_tensorflow
from ..neurons import lif_rate
from ..system import FIELD, PIXELS, RETINA, SIZES, VisualSystem, field_pixels
from .recipe import Recipe

tf: Any = load_tensorflow()

UNIT = 100.0
"""Hz per unit of activity."""

_SMOOTHING = 0.1  # width, in threshold currents, over which the gradient's curve is rounded
_AVERAGING = 0.1  # weight of the newest batch in the running average q
_V1_TUNING = 0.03  # V1 learns at this pace end to end, so that its edge detectors last
_ADAM = (0.9, 0.999, 1e-8)


def activity(excess: Any) -> Any:
    """Return the true LIF response, carrying the gradient of a smoothed one.

    The true curve is flat below threshold and infinitely steep at it, so its own gradient is of
    no use. A network trained wholly on the smoothed curve would fail on real neurons.

    Args:
        excess: Each neuron's current less the threshold of 1.
    """
    smooth = lif_rate(_SMOOTHING * tf.math.softplus(excess / _SMOOTHING), math=tf.math)
    true = lif_rate(excess, math=tf.math)
    return (smooth + tf.stop_gradient(true - smooth)) / UNIT


def objective(
    target: Any, reconstruction: Any, averages: list[Any], rhos: list[float], sparsity: float
) -> Any:
    """Return Equation 1: the squared error per example, plus lambda times sum |q - rho|.

    Args:
        target: (examples, values) to be reconstructed.
        reconstruction: The decoder's estimate of it.
        averages: Each learning layer's q: its neurons' mean activities, in units of 100 Hz.
        rhos: The mean activity that each of those layers should have, in the same units.
        sparsity: Lambda. More holds q nearer to rho, at some cost in error.
    """
    error = tf.reduce_mean(tf.reduce_sum(tf.square(target - reconstruction), axis=1))
    strays = [tf.reduce_sum(tf.abs(q - rho)) for q, rho in zip(averages, rhos, strict=True)]
    return error + sparsity * tf.add_n(strays)


class Autoencoder:
    """Four layers of LIF neurons with linear decoders, and the state of their optimiser.

    Stages 0 to 3 pretrain one layer each. Stage 4 trains them all to reconstruct the image.

    Args:
        recipe: Gives the seed, the target rates, the sparsity and the noise.
    """

    def __init__(self, recipe: Recipe) -> None:
        rng = stream(recipe.seed, "initial weights")
        self.recipe = recipe
        self.corners = rng.integers(RETINA - FIELD + 1, size=(SIZES[0], 2))
        self.rhos = [rate / UNIT for rate in recipe.target_rates]
        neurons = np.repeat(np.arange(SIZES[0]), FIELD**2)
        self._synapses = (field_pixels(self.corners).ravel() * SIZES[0] + neurons)[:, None]

        start = {"readout": np.zeros((SIZES[-1], PIXELS)), "readout_bias": np.zeros(PIXELS)}
        for layer, (inputs, size) in enumerate(zip((PIXELS, *SIZES), SIZES, strict=False)):
            shape = (size, FIELD**2) if layer == 0 else (inputs, size)
            spread = 0.01 if layer == 0 else inputs**-0.5
            start[f"weights{layer}"] = rng.normal(0, spread, shape)
            start[f"bias{layer}"] = np.full(size, self.rhos[layer] if layer else 0.0)
            start[f"log_gain{layer}"] = np.array(0.0 if layer == 0 else -1.0)
        for name in list(start):
            start[f"{name}_momentum"] = start[f"{name}_power"] = np.zeros_like(start[name])
        for layer, size in enumerate(SIZES):
            start[f"average{layer}"] = np.full(size, self.rhos[layer])
        self.state = {name: tf.Variable(value, dtype=tf.float32) for name, value in start.items()}
        self.state["steps"] = tf.Variable(0, dtype=tf.int64)

    @property
    def steps(self) -> int:
        """Batches learned from. The graph counts them, so Ctrl-C cannot put the count out."""
        return int(self.state["steps"])

    def snapshot(self) -> dict[str, np.ndarray]:
        """Return all that changes in training."""
        return {name: variable.numpy() for name, variable in self.state.items()}

    def restore(self, snapshot: dict[str, np.ndarray]) -> None:
        """Go back to `snapshot`, which the method of that name returned."""
        for name, variable in self.state.items():
            variable.assign(snapshot[name])

    def stepper(self, stage: int) -> Callable[[np.ndarray, int, float], float]:
        """Return `step(patches, number, speed)`, which learns from one batch.

        `number` counts the stage's steps from 1 and `speed` is Adam's step size. It returns
        the share of the target's mean square that the reconstruction missed.

        Args:
            stage: 0 to 3 for one layer, from V1 to IT, or 4 for all together.
        """
        if stage < len(SIZES):
            paces = {f"{kind}{stage}": 1.0 for kind in ("weights", "bias")}
            if stage > 0:
                paces[f"log_gain{stage}"] = 5.0
        else:
            paces = {"readout": 1.0, "readout_bias": 1.0}
            for layer in range(len(SIZES)):
                pace = _V1_TUNING if layer == 0 else 1.0
                paces |= {f"weights{layer}": pace, f"bias{layer}": pace}

        @tf.function(autograph=False)
        def step(patches: Any, number: Any, speed: Any) -> Any:
            seeds = tf.random.split(
                tf.stack([named_seed(self.recipe.seed, "noise", stage), number]), 5
            )
            with tf.GradientTape() as tape:
                target, reconstruction, activities = self._forward(stage, patches, seeds)
                averages = {
                    layer: (1 - _AVERAGING) * self.state[f"average{layer}"]
                    + _AVERAGING * tf.reduce_mean(active, axis=0)
                    for layer, active in activities.items()
                }
                rhos = [self.rhos[layer] for layer in averages]
                loss = objective(
                    target, reconstruction, list(averages.values()), rhos, self.recipe.sparsity
                )
            gradients = tape.gradient(loss, {name: self.state[name] for name in paces})
            for name, pace in paces.items():
                self._adam(name, gradients[name], number, speed * pace)
            for layer, average in averages.items():
                self.state[f"average{layer}"].assign(average)
            self.state["steps"].assign_add(1)
            return tf.reduce_mean((target - reconstruction) ** 2) / tf.reduce_mean(target**2)

        return lambda patches, number, speed: float(
            step(patches, tf.constant(number, tf.int64), tf.constant(speed, tf.float32))
        )

    def stack(self) -> None:
        """Join the pretrained layers: chain their decoders into one, and restart the optimiser."""
        readout = tf.eye(SIZES[-1])
        for layer in reversed(range(len(SIZES))):
            readout = self._decode(layer, readout, self._weights(layer))
        self.state["readout"].assign(readout)
        for name, variable in self.state.items():
            if name.endswith(("_momentum", "_power")):
                variable.assign(tf.zeros_like(variable))

    def export(self) -> VisualSystem:
        """Return the network in Hz and in currents whose threshold is 1, with no mean IT yet."""
        value = self.snapshot()
        weights, biases = [value["weights0"]], [1 + value["bias0"]]
        for layer in range(1, len(SIZES)):
            matrix = value[f"weights{layer}"]
            weights.append(matrix.T / UNIT)
            biases.append(1 + value[f"bias{layer}"] - self.rhos[layer - 1] * matrix.sum(axis=0))
        return VisualSystem(
            corners=self.corners,
            weights=tuple(weights),
            biases=tuple(biases),
            decoder=value["readout"].T / UNIT,
            decoder_bias=value["readout_bias"] - self.rhos[-1] * value["readout"].sum(axis=0),
            mean_it=np.zeros(SIZES[-1]),
        )

    def _forward(self, stage: int, patches: Any, seeds: Any) -> tuple[Any, Any, dict[int, Any]]:
        """Return the stage's target, its reconstruction, and each learning layer's activity."""
        noise = self.recipe.pixel_noise if stage == 0 else self.recipe.tuning_noise
        signal = patches + noise * tf.random.stateless_normal(patches.shape, seeds[-1])
        target, weights, activities = patches, None, {}
        for layer in range(min(stage + 1, len(SIZES))):
            weights = self._weights(layer)
            active = activities[layer] = activity(signal @ weights + self.state[f"bias{layer}"])
            # Only a neuron that fires has spike noise. Centring on rho conditions the descent.
            jitter = tf.random.stateless_uniform(active.shape, seeds[layer], -(3**0.5), 3**0.5)
            firing = tf.cast(active > 1e-3, tf.float32)
            signal = active - self.rhos[layer] + self.recipe.spike_noise / UNIT * jitter * firing
            if layer + 1 == stage < len(SIZES):
                target = active - self.rhos[layer]
        if stage == len(SIZES):
            return target, signal @ self.state["readout"] + self.state["readout_bias"], activities
        return target, self._decode(stage, signal, weights), {stage: activities[stage]}

    def _weights(self, layer: int) -> Any:
        """Return a layer's (inputs, neurons) matrix; V1's is zero outside each neuron's field."""
        weights = self.state[f"weights{layer}"]
        if layer > 0:
            return weights
        flat = tf.scatter_nd(self._synapses, tf.reshape(weights, [-1]), [PIXELS * SIZES[0]])
        return tf.reshape(flat, (PIXELS, SIZES[0]))

    def _decode(self, layer: int, signal: Any, weights: Any) -> Any:
        """Reconstruct a layer's input through its own weights, which makes V1 learn edges."""
        gain = tf.exp(self.state[f"log_gain{layer}"])
        return gain * tf.matmul(signal, weights, transpose_b=True)

    def _adam(self, name: str, gradient: Any, number: Any, speed: Any) -> None:
        first, second, epsilon = _ADAM
        count = tf.cast(number, tf.float32)
        tf.raw_ops.ResourceApplyAdam(
            var=self.state[name].handle,
            m=self.state[f"{name}_momentum"].handle,
            v=self.state[f"{name}_power"].handle,
            beta1_power=first**count,
            beta2_power=second**count,
            lr=speed,
            beta1=first,
            beta2=second,
            epsilon=epsilon,
            grad=gradient,
        )
