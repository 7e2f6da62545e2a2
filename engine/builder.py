"""Build a model with Nengo's builder."""

from typing import Any

from nengo.builder import Model


def build_model(network: Any, dt: float, model: Any, progress_bar: Any) -> Any:
    if model is None:
        model = Model(dt=float(dt), label=f"{network}, dt={dt:f}")
    if network is not None:
        model.build(network)
    return model
