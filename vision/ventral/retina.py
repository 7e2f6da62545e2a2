"""The eye of `ventral`. It finds the figure, looks at it, and sends graded signals to the cortex.

Like the paper's standardising of an image, this happens before the first spike.
"""

import itertools
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .light import OPPONENTS, coarsened, opponents, planes_of

SIDES = (56, 28, 14, 20, 20)
"""Of the form maps, in pixels: the whole figure at three scales, then its centre at two finer."""
WHOLE = 3
"""How many of the maps show the whole figure."""
WINDOW = 48
"""The pixels of the first map that make one unit of length, in which `RADIUS` is given."""
RADIUS = 0.31
"""The root-mean-square radius to which the window of attention brings every figure."""
SHADES = 64
"""The bands into which lightness is divided."""

_READINGS = {
    "gaze": 2,  # the figure's centre: down and right of the frame's, in frames
    "size": 1,  # the logarithm of its radius in frames
    "surface": 3,  # its mean lightness and opponent colours
    "texture": 2,  # the spread of its lightness, and its roughness
    "shades": SHADES,  # the share of it in each band of lightness
    "slopes": 6,  # how lightness and each colour change downwards and rightwards across it
    "ground": 3,  # the background's lightness and opponent colours
    "tint": 3,  # the colour that 1 in a form map stands for; only `picture` reads it
}
_EDGES = np.cumsum([0, *(side**2 for side in SIDES), *_READINGS.values()]).tolist()
_PARTS = [slice(*pair) for pair in itertools.pairwise(_EDGES)]

MAPS = _PARTS[: len(SIDES)]
"""Where each form map lies in a retina."""
READINGS = slice(MAPS[-1].stop, _EDGES[-1])
"""Where all the readings lie."""
READING = dict(zip(_READINGS, _PARTS[len(SIDES) :], strict=True))
"""Where each reading lies, by name."""
INPUTS = _EDGES[-1]
"""The numbers in a retina."""

_FIGURE = (0.1, 0.3)  # the shares of the peak contrast between which ground turns into figure
_FAINTEST = 0.02  # contrast below this is not amplified in full
_SMALLEST = 0.08  # a figure of smaller radius is magnified no further
_FOVEA_GAIN = 8.0
_JUST_VISIBLE = {"colour": 0.04, "spread": 0.05, "roughness": 0.02}


class _Attention(NamedTuple):
    """Where the eye looks. Places are in frames from the image's centre, down and to the right."""

    gaze: tuple[float, float]
    radius: float

    @property
    def magnification(self) -> float:
        """Pixels of the first form map for each frame."""
        return WINDOW * RADIUS / max(self.radius, _SMALLEST)


def retina(image: ArrayLike) -> np.ndarray:
    """Return what the eye sends to the cortex, as `INPUTS` numbers.

    Args:
        image: (height, width), or (height, width, channels) for grey, RGB or either with alpha.
    """
    planes = planes_of(image)
    coarse, factor = coarsened(planes)
    colours = opponents(coarse)
    rim = [colours[:, 0], colours[:, -1], colours[:, :, 0], colours[:, :, -1]]
    border = np.sort(np.concatenate(rim, axis=1))
    ground = border[:, border.shape[1] // 2]  # the median
    contrast = colours - ground[:, None, None]
    strength = np.sqrt(np.einsum("cij,cij->ij", contrast, contrast))
    peak = max(float(strength.max()), _FAINTEST)
    strength *= 1 / peak
    figure = ((strength - _FIGURE[0]) * (1 / (_FIGURE[1] - _FIGURE[0]))).clip(0, 1)

    longest = max(planes.shape[1:])
    places = [_places(length, longest, factor) for length in planes.shape[1:]]
    attention = _attend(figure * strength, places)
    offsets = [place - at for place, at in zip(places, attention.gaze, strict=True)]

    signal = np.zeros(INPUTS, np.float32)
    tint = _strongest_colour(contrast)
    form = (tint @ contrast.reshape(len(tint), -1)).reshape(figure.shape)
    rows, columns = (
        _lens(offset, longest / factor, SIDES[0], attention.magnification) for offset in offsets
    )
    # The gain brings the first map's mean contrast to 1, so thin lines drive V1 as hard as edges.
    cover = (attention.magnification * factor / longest / SIDES[0]) ** 2
    unit = cover * float(np.abs(form).sum()) / max(float(strength.max()) ** 2, 1e-6) + 1e-6
    whole = rows @ form @ columns.T / unit
    signal[MAPS[0]] = whole.ravel()
    for part in MAPS[1:WHOLE]:
        whole = _halving(len(whole)) @ whole @ _halving(len(whole)).T
        signal[part] = whole.ravel()
    for level in range(WHOLE, len(SIDES)):
        signal[MAPS[level]] = _fovea(planes, attention, level).ravel() * (_FOVEA_GAIN / peak)

    signal[READING["gaze"]] = attention.gaze
    signal[READING["size"]] = np.log(max(attention.radius, 0.02))
    signal[READING["ground"]][: len(ground)] = ground
    signal[READING["tint"]][: len(tint)] = tint * unit
    offsets = [offset / max(attention.radius, 0.02) for offset in offsets]
    _read_surface(signal, colours, figure, strength, offsets)
    return signal


def picture(signal: np.ndarray) -> np.ndarray:
    """Return the first form map of a retina's `signal`, in its colours, as `uint8` RGB."""
    form = signal[MAPS[0]].reshape(SIDES[0], SIDES[0], 1)
    colours = signal[READING["ground"]] + form * signal[READING["tint"]]
    return (255 * (colours @ np.linalg.inv(OPPONENTS).T).clip(0, 1)).round().astype(np.uint8)


def _attend(figure: np.ndarray, places: list[np.ndarray]) -> _Attention:
    """The centre and radius of the figure's contrast, or of the frame if it has none."""
    gaze, variance = [], 0.0
    for axis, place in enumerate(places):
        weights = figure.sum(axis=1 - axis) + 1e-9
        weights /= weights.sum()
        gaze.append(float(weights @ place))
        variance += float(weights @ (place - gaze[-1]) ** 2)
    return _Attention((gaze[0], gaze[1]), variance**0.5)


def _places(length: int, longest: int, factor: int = 1) -> np.ndarray:
    """The centres, in frames, of runs of `factor` pixels along a side of `length`."""
    return (np.arange(0, length, factor, dtype=np.float32) + (factor - length) / 2) / longest


def _lens(offsets: np.ndarray, density: float, side: int, magnification: float) -> np.ndarray:
    """The (side, pixels) weights that project one axis of an image on a map, without aliasing.

    `offsets` are the pixels' distances from the gaze, in frames. A frame holds `density` of them,
    and `magnification` of the map's.
    """
    reach = min(magnification, density)
    distances = np.abs(_places(side, 1)[:, None] * (reach / magnification) - reach * offsets)
    return np.maximum(1 - distances, 0) * (reach / density)


@cache
def _halving(side: int) -> np.ndarray:
    distances = 2 * _places(side // 2, 1)[:, None] - _places(side, 1)
    weights = np.exp(-0.5 * (distances / 0.9) ** 2)
    return weights / weights.sum(axis=1).max()


def _fovea(planes: np.ndarray, attention: _Attention, level: int) -> np.ndarray:
    """Lightness round the point of gaze, from the image's own pixels, less its mean."""
    side, longest = SIDES[level], max(planes.shape[1:])
    magnification = attention.magnification * 2 ** (1 + level - WHOLE)
    reach = (side / 2 + 1) / magnification * longest + 1
    crops, lenses = [], []
    for length, at in zip(planes.shape[1:], attention.gaze, strict=True):
        centre = at * longest + length / 2
        crops.append(slice(max(0, int(centre - reach)), int(centre + reach) + 1))
        lenses.append(_lens(_places(length, longest)[crops[-1]] - at, longest, side, magnification))
    lightness = opponents(planes[:, crops[0], crops[1]])[0]
    return lenses[0] @ (lightness - lightness.mean()) @ lenses[1].T * _fading(side)


@cache
def _fading(side: int) -> np.ndarray:
    fade = np.cos(np.pi * _places(side, side))
    return np.outer(fade, fade)


def _strongest_colour(contrast: np.ndarray) -> np.ndarray:
    """The direction of colour with the most contrast, so that red on grey has a form too."""
    if len(contrast) == 1:
        return np.ones(1, np.float32)
    flat = contrast.reshape(3, -1)
    direction = np.linalg.eigh(np.einsum("ai,bi->ab", flat, flat)).eigenvectors[:, -1]
    return direction if direction[0] >= 0 else -direction


def _read_surface(
    signal: np.ndarray,
    colours: np.ndarray,
    figure: np.ndarray,
    strength: np.ndarray,
    offsets: list[np.ndarray],
) -> None:
    """Write the figure's colour and texture, judged away from edges, where ground bleeds in."""
    filled = 1 - _eroded(1 - figure)  # so that fine stripes and specks belong to one surface
    interior = _eroded(_eroded(_eroded(filled))) * figure
    interior *= min(1, 5 * interior.sum() / (figure.sum() + 1e-9)) ** 2  # not a mere crossing
    weights = interior + 0.05 * figure * strength**2 + 1e-9  # a thin line has only its core
    total = weights.sum()
    flat = colours.reshape(len(colours), -1)
    mean = flat @ weights.ravel() / total
    deviations = colours - mean[:, None, None]

    lightness = deviations[0]
    around = lightness[:-2, 1:-1] + lightness[2:, 1:-1] + lightness[1:-1, :-2] + lightness[1:-1, 2:]
    roughness = np.vdot(interior[1:-1, 1:-1], np.abs(lightness[1:-1, 1:-1] - around / 4)) / total
    spread = np.vdot(interior, np.abs(lightness)) / total
    bands = (flat[0].clip(0, 1) * (SHADES - 1) + 0.5).astype(np.intp)
    deviations *= weights / total
    slopes = [deviations.sum(axis=2) @ offsets[0], deviations.sum(axis=1) @ offsets[1]]

    # Small differences count for more where there is little, as in Weber's law.
    mean[1:] = np.arcsinh(mean[1:] / _JUST_VISIBLE["colour"])
    texture = spread / _JUST_VISIBLE["spread"], roughness / _JUST_VISIBLE["roughness"]
    signal[READING["surface"]][: len(mean)] = mean
    signal[READING["texture"]] = np.arcsinh(texture)
    signal[READING["shades"]] = np.bincount(bands, weights.ravel(), SHADES) / total
    signal[READING["slopes"]][: 2 * len(mean)] = np.transpose(slopes).ravel()


def _eroded(figure: np.ndarray) -> np.ndarray:
    """`figure` less one pixel all round."""
    narrow = np.minimum(np.minimum(figure[:-2], figure[2:]), figure[1:-1])
    inner = np.zeros_like(figure)
    inner[1:-1, 1:-1] = np.minimum(np.minimum(narrow[:, :-2], narrow[:, 2:]), narrow[:, 1:-1])
    return inner
