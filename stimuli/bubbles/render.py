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
"""Along each side of a pixel that an outline crosses, or that several spheres share."""


def camera(azimuth: float, elevation: float) -> np.ndarray:
    """The directions right, up and towards the viewer, as rows. Angles are MATLAB's, in degrees."""
    turn, tilt = np.radians([azimuth, elevation])
    right = np.array([np.cos(turn), np.sin(turn), 0])
    towards = np.array([np.sin(turn) * np.cos(tilt), -np.cos(turn) * np.cos(tilt), np.sin(tilt)])
    return np.array([right, np.cross(towards, right), towards])


def reach(spheres: np.ndarray, view: np.ndarray) -> float:
    """Half the side of the smallest centred square that shows all of `spheres`."""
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
    """A `uint8` image that spans `field` units each way from the origin, seen by a `camera`."""
    scale = pixels / (2 * field)
    colours = 255 * np.array([hsv_to_rgb(*colour) for colour in spheres[:, HUE:].tolist()])
    behind = np.array(background, dtype=float)
    if grey:
        colours, behind = colours @ LUMA[:, None], behind @ LUMA[:, None]
    image = np.empty((pixels, pixels, len(behind)), np.uint8)
    _cast(image, scale * spheres[:, PLACE] @ view.T, scale * spheres[:, SIZE], colours, behind)
    return image[..., 0] if grey else image


@njit(cache=True, nogil=True)
def _cast(
    image: np.ndarray,
    centres: np.ndarray,
    radii: np.ndarray,
    colours: np.ndarray,
    behind: np.ndarray,
) -> None:
    pixels, _, channels = image.shape
    in_row, near = np.empty(len(radii), np.int64), np.empty(len(radii), np.int64)
    total, corner = np.empty(channels), 0.71  # from a pixel's centre to its corner
    for row in range(pixels):
        y, candidates = pixels / 2 - row - 0.5, 0
        for sphere in range(len(radii)):
            if abs(y - centres[sphere, 1]) < radii[sphere] + corner:
                in_row[candidates] = sphere
                candidates += 1
        for column in range(pixels):
            x, count, rays = column + 0.5 - pixels / 2, 0, 1
            for index in range(candidates):
                sphere = in_row[index]
                squared = (x - centres[sphere, 0]) ** 2 + (y - centres[sphere, 1]) ** 2
                if squared < (radii[sphere] + corner) ** 2:
                    near[count] = sphere
                    count += 1
                    if count > 1 or np.sqrt(squared) > radii[sphere] - corner:
                        rays = RAYS
            if count == 0:
                for channel in range(channels):
                    image[row, column, channel] = int(behind[channel] + 0.5)
                continue
            total[:] = 0
            for ray in range(rays * rays):
                ray_x = x + (ray % rays + 0.5) / rays - 0.5
                ray_y = y + (ray // rays + 0.5) / rays - 0.5
                sphere, matte, shine = _hit(ray_x, ray_y, centres, radii, near, count)
                for channel in range(channels):
                    lit = min(255.0, matte * colours[sphere, channel] + 255 * shine)
                    total[channel] += behind[channel] if sphere < 0 else lit
            for channel in range(channels):
                image[row, column, channel] = int(total[channel] / rays**2 + 0.5)


@njit(inline="always")
def _hit(
    x: float, y: float, centres: np.ndarray, radii: np.ndarray, near: np.ndarray, count: int
) -> tuple[int, float, float]:
    """The sphere whose surface is nearest along a ray, or -1, and its Blinn-Phong lighting."""
    front, nearest = -1, -np.inf
    for index in range(count):
        sphere = near[index]
        rise = radii[sphere] ** 2 - (x - centres[sphere, 0]) ** 2 - (y - centres[sphere, 1]) ** 2
        if rise > 0 and centres[sphere, 2] + np.sqrt(rise) > nearest:
            front, nearest = sphere, centres[sphere, 2] + np.sqrt(rise)
    if front < 0:
        return front, 0.0, 0.0
    right, up, out = x - centres[front, 0], y - centres[front, 1], nearest - centres[front, 2]
    facing = (right * LIGHT[0] + up * LIGHT[1] + out * LIGHT[2]) / radii[front]
    mirroring = (right * HALFWAY[0] + up * HALFWAY[1] + out * HALFWAY[2]) / radii[front]
    return front, AMBIENT + DIFFUSE * max(facing, 0.0), GLOSS * max(mirroring, 0.0) ** SHININESS
