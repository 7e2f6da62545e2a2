"""The settings with which `ventral` is made."""

from pydantic import Field

from ...core.params import Parameters
from .recipe import Recipe

FITTED = ("layout_weight", "place_weight", "colour_weight", "texture_weight")
"""The settings whose defaults were fitted to people, by `benchmarks/ventral_fit.py`."""

_PAPER = Recipe.model_fields


class VentralRecipe(Parameters):
    """How to make the visual system `ventral`. The defaults made the shipped weights."""

    seed: int = Field(default=0, ge=0, lt=2**63, description="Root of all the random draws.")
    v1_steps: int = Field(default=4000, ge=1, le=10_000_000, description="Batches that train V1.")
    batch: int = Field(default=100, ge=1, le=10_000, description="Patches in a batch (K).")
    learning_rate: float = Field(
        default=0.002, gt=0, le=0.1, description="Adam's step size, before x1.5 for V1."
    )
    sparsity: float = Field(default=10.0, ge=0, le=1000, description=_PAPER["sparsity"].description)
    v1_rate: float = Field(default=2.0, gt=0, le=200, description=_PAPER["v1_rate"].description)
    pixel_noise: float = Field(
        default=0.7, ge=0, le=10, description=_PAPER["pixel_noise"].description
    )
    layout_weight: float = Field(
        default=0.9, ge=0, le=3, description="How much the layout of a figure's parts counts."
    )
    place_weight: float = Field(
        default=0.9, ge=0, le=3, description="How much its place in the frame counts."
    )
    colour_weight: float = Field(
        default=1.0, ge=0, le=3, description="How much each opponent colour counts."
    )
    texture_weight: float = Field(
        default=0.9, ge=0, le=3, description="How much the roughness of its surface counts."
    )

    def autoencoder(self) -> Recipe:
        """The settings of the paper's autoencoder, whose first stage learns the filters."""
        return Recipe(**self.model_dump(exclude=set(FITTED)))
