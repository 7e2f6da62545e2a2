"""The visual system as firing rates: from a 30x30 image through V1, V2 and V4 to IT."""

import hashlib
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import SpikecatError
from ..core.random import stream
from ..storage.files import PathLike, read_arrays, write_arrays
from .neurons import TAU_RC, TAU_REF, lif_rate
from .untrained import linear_decoder, pink_noise, random_layer

RETINA = 30
PIXELS = RETINA**2
FIELD = 9
LAYERS = ("V1", "V2", "V4", "IT")
SIZES = (2500, 900, 400, 225)

SHIPPED = Path(__file__).parents[1] / "weights" / "visual_system.npz"

_FORMAT = ("weights", 1)
_CALIBRATION_IMAGES = 1500
_NEURONS = {"tau_rc": TAU_RC, "tau_ref": TAU_REF}
_SHAPES = {
    "corners": (SIZES[0], 2),
    **{
        f"{name}_weights": (size, inputs)
        for name, size, inputs in zip(LAYERS, SIZES, (FIELD**2, *SIZES), strict=False)
    },
    **{f"{name}_bias": (size,) for name, size in zip(LAYERS, SIZES, strict=True)},
    "decoder": (PIXELS, SIZES[-1]),
    "decoder_bias": (PIXELS,),
    "mean_it": (SIZES[-1],),
}


def standardize(images: ArrayLike) -> np.ndarray:
    """Return (n, 30, 30) images as (n, 900) rows of zero mean and unit variance.

    Args:
        images: Luminance on any scale, as (n, 30, 30), (30, 30) or (n, 900). A blank image is
            refused. `to_retina` brings others to this size.
    """
    images = np.asarray(images)
    square = images.shape[-2:] == (RETINA, RETINA) and images.ndim <= 3
    if images.dtype.kind not in "buif" or not (square or images.shape[1:] == (PIXELS,)):
        raise SpikecatError(
            f"The visual system takes numbers of shape (n, {RETINA}, {RETINA}), not {images.dtype} "
            f"of shape {images.shape}. Resize each image with spikecat.to_retina."
        )
    rows = images.reshape(-1, PIXELS).astype(float)
    if not np.isfinite(rows).all():
        raise SpikecatError("An image holds NaN or infinite pixels. Replace them with numbers.")
    blank = np.ptp(rows, axis=1) <= 1e-6 * np.abs(rows).max(axis=1)
    if blank.any():
        raise SpikecatError(
            f"Image {blank.argmax() + 1} of {len(rows)} is blank: all its pixels are alike, so it "
            "has no contrast to see. Draw something on it, or leave it out."
        )
    rows -= rows.mean(axis=1, keepdims=True)
    return (rows / rows.std(axis=1, keepdims=True)).astype(np.float32)


def field_pixels(corners: np.ndarray) -> np.ndarray:
    """Return the 81 pixel numbers that each V1 neuron sees, given its field's (top, left).

    Args:
        corners: (neurons, 2): the top row and left column of each field, in pixels.
    """
    offsets = (RETINA * np.arange(FIELD)[:, None] + np.arange(FIELD)).ravel()
    return (RETINA * corners[:, 0] + corners[:, 1])[:, None] + offsets


@dataclass(frozen=True, eq=False, repr=False)
class VisualSystem:
    """Four feed-forward layers of LIF neurons. Get one from `load`; its arrays are read-only.

    A neuron's current is `weights @ input + bias`, and it fires above a current of 1. V1's input
    is the standardised image; a later layer's is the rates, in Hz, of the layer before.
    """

    corners: np.ndarray
    """Top row and left column of each V1 neuron's 9x9 field."""
    weights: tuple[np.ndarray, ...]
    """One (neurons, inputs) matrix for each layer. V1's has just the 81 inputs of each field."""
    biases: tuple[np.ndarray, ...]
    """For each layer, its neurons' currents when they have no input."""
    decoder: np.ndarray
    """From IT's rates back to the pixels."""
    decoder_bias: np.ndarray
    """Added to each of the 900 decoded pixels."""
    mean_it: np.ndarray
    """IT's mean rates over natural patches, in Hz."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "corners", _frozen(self.corners, np.int64))
        for name in ("weights", "biases"):
            object.__setattr__(self, name, tuple(map(_frozen, getattr(self, name))))
        for name in ("decoder", "decoder_bias", "mean_it"):
            object.__setattr__(self, name, _frozen(getattr(self, name)))

    @classmethod
    def load(cls, path: PathLike | None = None) -> "VisualSystem":
        """Read the weights that `spikecat train` wrote to `path`, or else the shipped ones.

        Args:
            path: An `.npz` file of weights, or None for the shipped ones.
        """
        if path is None:
            return _shipped()
        arrays = read_arrays(path, *_FORMAT)
        _check(arrays, path)
        return cls(
            corners=arrays["corners"],
            weights=tuple(arrays[f"{name}_weights"] for name in LAYERS),
            biases=tuple(arrays[f"{name}_bias"] for name in LAYERS),
            decoder=arrays["decoder"],
            decoder_bias=arrays["decoder_bias"],
            mean_it=arrays["mean_it"],
        )

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the weights and the neurons' parameters to one `.npz` file.

        Args:
            path: The file to write.
            overwrite: Replace it if it exists.
        """
        if not overwrite and Path(path).exists():
            raise SpikecatError(f"{path} already exists. Choose another, or pass overwrite=True.")
        write_arrays(path, *_FORMAT, self._arrays())

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the numbers, which does not depend on how a file compressed them."""
        sha = hashlib.sha256()
        for array in self._arrays().values():
            sha.update(array.astype("<f4").tobytes())
        return sha.hexdigest()

    @property
    def filters(self) -> np.ndarray:
        """V1's receptive fields, as (2500, 9, 9)."""
        return self.weights[0].reshape(-1, FIELD, FIELD)

    @cached_property
    def matrices(self) -> tuple[np.ndarray, ...]:
        """Like `weights`, but V1's has all 900 pixels, with zeros outside each field."""
        first = np.zeros((SIZES[0], PIXELS), np.float32)
        np.put_along_axis(first, field_pixels(self.corners), self.weights[0], axis=1)
        return (_frozen(first), *self.weights[1:])

    def rates(self, images: ArrayLike) -> list[np.ndarray]:
        """Return the steady rates of V1, V2, V4 and IT, in Hz, each as (images, neurons).

        Args:
            images: Luminance on any scale, as (n, 30, 30) or another shape that `standardize`
                takes.
        """
        signals = [standardize(images).T]
        for matrix, bias in zip(self.matrices, self.biases, strict=True):
            signals.append(lif_rate(matrix @ signals[-1] + (bias[:, None] - 1)))
        return [signal.T for signal in signals[1:]]

    def pointers(self, images: ArrayLike) -> np.ndarray:
        """Return each image's semantic pointer: IT's rates less their mean, at unit length.

        Args:
            images: As for `rates`.
        """
        centred = np.subtract(self.rates(images)[-1], self.mean_it, order="C")
        return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-12)

    def reconstruct(self, images: ArrayLike) -> np.ndarray:
        """Return the standardised images as decoded from IT, as (n, 30, 30).

        Args:
            images: As for `rates`.
        """
        rows = self.rates(images)[-1] @ self.decoder.T + self.decoder_bias
        return rows.reshape(-1, RETINA, RETINA)

    def centred_on(self, images: ArrayLike) -> "VisualSystem":
        """Return a copy whose `mean_it` is the mean response to `images`.

        Args:
            images: As for `rates`. What they have in common drops out of the copy's pointers.
        """
        return replace(self, mean_it=self.rates(images)[-1].mean(axis=0, dtype=float))

    def untrained(self, seed: int = 0) -> "VisualSystem":
        """Return a control with the same neurons and fields, and random weights.

        On 1/f noise, each of its layers fires as sparsely and as fast as this system's, so the
        two differ in what the weights have learned and not in whether their neurons are alive.
        Its mean IT and its least-squares decoder come from the same noise.

        Args:
            seed: For the weights and the noise. Another seed gives another control.
        """
        rng = stream(seed, "untrained visual system")
        signal = pixels = standardize(pink_noise(_CALIBRATION_IMAGES, RETINA, rng))
        weights, biases = [], []
        for layer, model in enumerate(self.rates(pixels)):
            fields = field_pixels(self.corners) if layer == 0 else None
            matrix, bias, signal = random_layer(signal, model, fields, rng)
            weights.append(matrix)
            biases.append(bias)
        mean_it = signal.mean(axis=0, dtype=float)
        decoder, offset = linear_decoder(signal, pixels)
        return VisualSystem(self.corners, tuple(weights), tuple(biases), decoder, offset, mean_it)

    def _arrays(self) -> dict[str, np.ndarray]:
        values = (self.corners, *self.weights, *self.biases, self.decoder, self.decoder_bias)
        neurons = {name: np.array(value) for name, value in _NEURONS.items()}
        return dict(zip(_SHAPES, (*values, self.mean_it), strict=True)) | neurons


@cache
def _shipped() -> VisualSystem:
    return VisualSystem.load(SHIPPED)


def _frozen(array: ArrayLike, dtype: type = np.float32) -> np.ndarray:
    copy = np.array(array, dtype, order="C")
    copy.flags.writeable = False
    return copy


def _check(arrays: dict[str, np.ndarray], path: PathLike) -> None:
    def damaged(problem: str) -> SpikecatError:
        return SpikecatError(f"{path} is damaged: {problem}. Make it again with `spikecat train`.")

    for name, shape in (_SHAPES | dict.fromkeys(_NEURONS, ())).items():
        array = arrays.get(name)
        if array is None or array.shape != shape:
            raise damaged(f"it has no {name} of shape {shape}")
        if array.dtype.kind not in "uif" or not np.isfinite(array).all():
            raise damaged(f"its {name} should hold finite numbers")
    if arrays["corners"].min() < 0 or arrays["corners"].max() > RETINA - FIELD:
        raise damaged("a receptive field lies outside the image")
    for name, value in _NEURONS.items():
        if not np.isclose(arrays[name], value):
            raise damaged(f"its {name} is {arrays[name]} s, and these neurons have {value} s")
