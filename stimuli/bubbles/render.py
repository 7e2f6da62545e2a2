"""Casts parallel rays at spheres, so that they hide and cut through each other correctly."""

from colorsys import hsv_to_rgb

import numpy as np
from numba import njit

from .spheres import HUE, PLACE, SIZE

AMBIENT, DIFFUSE, GLOSS, SHININESS = 0.3, 0.7, 0.4, 32
LIGHT = np.array([-0.4, 0.55, 0.73]) / np.linalg.norm([-0.4, 0.55, 0.73])
"""Towards the lamp, which moves with the camera: (right, up, towards the viewer)."""
HALFWAY = np.add(LIGHT, (0, 0, 1)) / np.linalg.norm(np.add(LIGHT, (0, 0, 1)))
LUMA = np.array([0.299, 0.587, 0.114])
RAYS = 4
"""Along each side of a pixel that a visible edge may cross. Other pixels take one ray."""
CORNER = 0.71
"""From a pixel's centre to its corner."""


def camera(azimuth: float, elevation: float) -> np.ndarray:
    """The directions right, up and towards the viewer, as rows. Angles are as in MATLAB.

    Args:
        azimuth: Degrees round the z axis.
        elevation: Degrees above the x-y plane.
    """
    turn, tilt = np.radians([azimuth, elevation])
    right = np.array([np.cos(turn), np.sin(turn), 0])
    towards = np.array([np.sin(turn) * np.cos(tilt), -np.cos(turn) * np.cos(tilt), np.sin(tilt)])
    return np.array([right, np.cross(towards, right), towards])


def reach(spheres: np.ndarray, view: np.ndarray) -> float:
    """Half the side of the smallest centred square that shows a whole stimulus.

    Args:
        spheres: A stimulus, as (spheres, 7).
        view: The directions from `camera`.
    """
    return float((np.abs(spheres[:, PLACE] @ view[:2].T) + spheres[:, SIZE, None]).max())


def render(
    spheres: np.ndarray,
    view: np.ndarray,
    pixels: int = 256,
    field: float = 1.0,
    background: tuple[int, ...] = (0, 0, 0),
    *,
    grey: bool = False,
) -> np.ndarray:
    """A stimulus as a square `uint8` image.

    Args:
        spheres: A stimulus, as (spheres, 7).
        view: The directions from `camera`.
        pixels: The image's side.
        field: Half that side, in the spheres' units. Higher makes them look smaller.
        background: Red, green and blue, from 0 to 255.
        grey: Draw in shades of grey, with no axis for colour.
    """
    scale = pixels / (2 * field)
    colours = 255 * np.array([hsv_to_rgb(*colour) for colour in spheres[:, HUE:].tolist()])
    behind = np.array(background, dtype=float)
    if grey:
        colours, behind = colours @ LUMA[:, None], behind @ LUMA[:, None]
    row = np.tile((behind + 0.5).astype(np.uint8), (1, pixels, 1))
    image = row.repeat(pixels, axis=0)
    _cast(image, scale * spheres[:, PLACE] @ view.T, scale * spheres[:, SIZE], colours, behind)
    return image[..., 0] if grey else image


@njit(cache=True, nogil=True, error_model="numpy")
def _cast(
    image: np.ndarray,
    centres: np.ndarray,
    radii: np.ndarray,
    colours: np.ndarray,
    behind: np.ndarray,
) -> None:
    """Centres are in pixels: right, up, and towards the viewer. `image` starts as background."""
    pixels, _, channels = image.shape
    in_row, near = np.empty(len(radii), np.int64), np.empty(len(radii), np.int64)
    total = np.empty(channels)
    for row in range(pixels):
        y, candidates, left, right = pixels / 2 - row - 0.5, 0, pixels / 2, -pixels / 2
        for sphere in range(len(radii)):
            chord = (radii[sphere] + CORNER) ** 2 - (y - centres[sphere, 1]) ** 2
            if chord > 0:
                in_row[candidates] = sphere
                candidates += 1
                left = min(left, centres[sphere, 0] - np.sqrt(chord))
                right = max(right, centres[sphere, 0] + np.sqrt(chord))
        for column in range(
            max(0, int(left + pixels / 2)), min(pixels, int(right + pixels / 2) + 1)
        ):
            x, count, floor = column + 0.5 - pixels / 2, 0, -np.inf
            for index in range(candidates):
                sphere = in_row[index]
                if abs(x - centres[sphere, 0]) < radii[sphere] + CORNER:
                    floor = max(floor, _surface(x, y, centres, radii, sphere, CORNER))
            # Some sphere covers the whole pixel at least as near as `floor`, hiding all behind it.
            for index in range(candidates):
                sphere = in_row[index]
                if abs(x - centres[sphere, 0]) < radii[sphere] + CORNER:
                    near[count] = sphere
                    count += _surface(x, y, centres, radii, sphere, -CORNER) > floor
            if count == 0:
                continue
            rays = 1 if count == 1 and floor > -np.inf else RAYS
            for channel in range(channels):
                total[channel] = 0
            for ray in range(rays * rays):
                ray_x = x + (ray % rays + 0.5) / rays - 0.5
                ray_y = y + (ray // rays + 0.5) / rays - 0.5
                front, nearest = -1, -np.inf
                for index in range(count):
                    height = _surface(ray_x, ray_y, centres, radii, near[index], 0.0)
                    if height > nearest:
                        front, nearest = near[index], height
                matte, shine = _lighting(ray_x, ray_y, nearest, centres, radii, front)
                for channel in range(channels):
                    lit = min(255.0, matte * colours[front, channel] + 255 * shine)
                    total[channel] += behind[channel] if front < 0 else lit
            for channel in range(channels):
                image[row, column, channel] = int(total[channel] / rays**2 + 0.5)


@njit
def _surface(
    x: float, y: float, centres: np.ndarray, radii: np.ndarray, sphere: int, outwards: float
) -> float:
    """How near a sphere comes along a ray, moved `outwards` from its centre; -inf if it misses."""
    squared = (x - centres[sphere, 0]) ** 2 + (y - centres[sphere, 1]) ** 2
    if outwards:
        squared = max(np.sqrt(squared) + outwards, 0.0) ** 2
    rise = radii[sphere] ** 2 - squared
    return centres[sphere, 2] + np.sqrt(rise) if rise > 0 else -np.inf


@njit
def _lighting(
    x: float, y: float, height: float, centres: np.ndarray, radii: np.ndarray, sphere: int
) -> tuple[float, float]:
    """Blinn and Phong's matte and shiny light at a point on a sphere."""
    if sphere < 0:
        return 0.0, 0.0
    right, up, out = x - centres[sphere, 0], y - centres[sphere, 1], height - centres[sphere, 2]
    facing = (right * LIGHT[0] + up * LIGHT[1] + out * LIGHT[2]) / radii[sphere]
    mirroring = (right * HALFWAY[0] + up * HALFWAY[1] + out * HALFWAY[2]) / radii[sphere]
    return AMBIENT + DIFFUSE * max(facing, 0.0), GLOSS * max(mirroring, 0.0) ** SHININESS
