"""The settings of a training run."""

from pydantic import Field

from ...core.params import Parameters

_MAX_STEPS = 10_000_000


class Recipe(Parameters):
    """How to train the visual system. The defaults made the shipped weights."""

    seed: int = Field(default=0, ge=0, lt=2**63, description="Root of all the random draws.")
    v1_steps: int = Field(
        default=6000, ge=1, le=_MAX_STEPS, description="Batches that pretrain V1."
    )
    layer_steps: int = Field(
        default=1500,
        ge=1,
        le=_MAX_STEPS,
        description="Batches that pretrain each of V2, V4 and IT.",
    )
    tuning_steps: int = Field(
        default=4000, ge=1, le=_MAX_STEPS, description="Batches that train all layers end to end."
    )
    batch: int = Field(default=100, ge=1, le=10_000, description="Patches in a batch (K).")
    learning_rate: float = Field(
        default=0.002, gt=0, le=0.1, description="Adam's step size; x1.5 for V1, x0.4 end to end."
    )
    sparsity: float = Field(
        default=10.0, ge=0, le=1000, description="Lambda: more holds mean rates nearer to rho."
    )
    v1_rate: float = Field(
        default=2.0, gt=0, le=200, description="Rho of V1, in Hz: less is sparser."
    )
    v2_rate: float = Field(default=20.0, gt=0, le=200, description="Rho of V2, in Hz.")
    v4_rate: float = Field(default=35.0, gt=0, le=200, description="Rho of V4, in Hz.")
    it_rate: float = Field(default=50.0, gt=0, le=200, description="Rho of IT, in Hz.")
    pixel_noise: float = Field(
        default=0.7,
        ge=0,
        le=10,
        description="SD added to pixels for V1: more gives smoother filters.",
    )
    tuning_noise: float = Field(
        default=0.2, ge=0, le=10, description="SD added to pixels in the later stages."
    )
    spike_noise: float = Field(
        default=10.0, ge=0, le=100, description="SD, in Hz, added to each firing neuron's rate."
    )

    @property
    def target_rates(self) -> tuple[float, ...]:
        """Rho of each layer, in Hz."""
        return (self.v1_rate, self.v2_rate, self.v4_rate, self.it_rate)

    @property
    def stage_steps(self) -> tuple[int, ...]:
        """The batches for V1, V2, V4, IT, and then all together."""
        return (self.v1_steps, *[self.layer_steps] * 3, self.tuning_steps)
