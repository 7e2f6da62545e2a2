"""Reading image files as luminance or colour, and fitting an image to the model's retina."""

import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageOps

from ..core.errors import SpikecatError
from .files import PathLike

VAN_HATEREN = (".iml", ".imc")
SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", *VAN_HATEREN)

MAX_PIXELS = 64_000_000

_VAN_HATEREN_SHAPE = (1024, 1536)
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)  # ITU-R BT.601
_WHITE_16 = 2**16 - 1
_BITS, _PHOTOMETRIC, _PLANAR = 258, 262, 284  # TIFF tags


def find_images(paths: PathLike | Iterable[PathLike]) -> list[Path]:
    """List the files named, and the images in and below the folders named, each once.

    In a folder, hidden files and files of other kinds are passed over.

    Args:
        paths: A file or a folder, or several.
    """
    found: dict[Path, Path] = {}
    for path in map(
        Path, paths if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
    ):
        try:
            path.stat()
            files = _images_in(path) if path.is_dir() else [path]
        except OSError as error:
            raise SpikecatError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
        if not files:
            raise SpikecatError(f"{path} holds no images. Supported: {', '.join(SUFFIXES)}.")
        for file in files:
            found.setdefault(file.resolve(), file)
    return list(found.values())


def read_image(path: PathLike, *, colour: bool = False) -> np.ndarray:
    """Read a PNG, JPEG, TIFF or van Hateren file as upright float32 luminance in [0, 1].

    Van Hateren files are linear in light, so they are read on a log scale, which is about what a
    photograph's gamma does. Of a file with several frames, the first is read.

    Args:
        path: The image file, of at most 64 million pixels.
        colour: Keep the red, green, blue and alpha channels of a file that has them, as
            (height, width, channels). Otherwise colour is turned to grey.
    """
    path = Path(path)
    try:
        if path.suffix.lower() in VAN_HATEREN:
            return _read_van_hateren(path)
        # Given a path, Pillow maps a plain TIFF into memory, and scrambles it if it is rotated.
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of damaged metadata, and of sizes that we check
            with Image.open(file, formats=("PNG", "JPEG", "TIFF")) as image:
                if image.width * image.height > MAX_PIXELS:
                    raise Image.DecompressionBombError
                return (_scaled if colour else _luminance)(_pixels(image))
    except Image.DecompressionBombError:
        raise SpikecatError(
            f"{path} has over {MAX_PIXELS // 10**6} million pixels. Scale it down first."
        ) from None
    except Image.UnidentifiedImageError:
        raise SpikecatError(
            f"{path} is damaged, or is not a PNG, JPEG or common kind of TIFF. Save it as a PNG."
        ) from None
    except (OSError, ValueError, SyntaxError, EOFError, TypeError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise SpikecatError(f"Cannot read {path}: {error.strerror}.") from None
        raise SpikecatError(
            f"{path} is truncated or damaged ({str(error).rstrip('.')}). Copy or save it again."
        ) from None


def to_retina(image: ArrayLike, size: int = 30) -> np.ndarray:
    """Return a grey, RGB or RGBA image as (size, size) float32 luminance.

    An oblong image is first padded to a square with its border's colour, so that shapes keep
    their proportions. Floats keep their scale; integers are scaled so that white is 1.

    Args:
        image: (height, width), or (height, width, channels) with 1 to 4 channels.
        size: The result's side, in pixels. The visual system takes 30.
    """
    grey = _luminance(np.asarray(image))
    if grey.shape == (size, size):
        return grey
    height, width = grey.shape
    if height != width:
        border = np.median(np.concatenate([grey[0], grey[-1], grey[:, 0], grey[:, -1]]))
        grey = shrink(grey, 16 * size)  # padding a long strip at full size could fill the memory
        gaps = [max(grey.shape) - length for length in grey.shape]
        grey = np.pad(grey, [(gap // 2, gap - gap // 2) for gap in gaps], constant_values=border)
    return _resize(grey, size, size)


def to_square(image: ArrayLike, size: int) -> np.ndarray:
    """Like `to_retina`, but in colour: (size, size, 3) float32.

    Args:
        image: (height, width), or (height, width, channels) with 1 to 4 channels.
        size: The result's side, in pixels.
    """
    pixels = _scaled(np.asarray(image))
    if pixels.ndim == 2 or pixels.shape[2] < 3:
        return np.stack([to_retina(pixels, size)] * 3, axis=-1)
    if pixels.shape[2] == 4:
        pixels = _opaque(pixels[..., :3], pixels[..., 3:])
    return np.stack([to_retina(pixels[..., channel], size) for channel in range(3)], axis=-1)


def shrink(grey: np.ndarray, longest: int) -> np.ndarray:
    """Scale luminance down, if need be, so that no side is over `longest` pixels.

    Args:
        grey: (height, width) of luminance.
        longest: The longest side to allow, in pixels. Proportions are kept.
    """
    scale = longest / max(grey.shape)
    if scale >= 1:
        return grey
    height, width = (max(1, round(length * scale)) for length in grey.shape)
    return _resize(grey, height, width)


def _resize(grey: np.ndarray, height: int, width: int) -> np.ndarray:
    # Pillow widens the triangular kernel as it shrinks, so this antialiases without ringing.
    return np.array(Image.fromarray(grey).resize((width, height), Image.Resampling.BILINEAR))


def _images_in(folder: Path) -> list[Path]:
    files = (
        file
        for file in folder.rglob("*")
        if file.suffix.lower() in SUFFIXES
        and not any(part.startswith(".") for part in file.relative_to(folder).parts)
        and file.is_file()
    )
    return sorted(files, key=lambda file: file.parts)  # Windows would sort paths in lower case


def _read_van_hateren(path: Path) -> np.ndarray:
    expected, found = 2 * np.prod(_VAN_HATEREN_SHAPE), path.stat().st_size
    if found != expected:
        raise ValueError(f"it has {found:,} bytes, and a van Hateren image has {expected:,}")
    light = np.fromfile(path, ">u2").reshape(_VAN_HATEREN_SHAPE)[:, 2:-2]  # the rest is filler
    return (np.log1p(light.astype(float)) / np.log1p(_WHITE_16)).astype(np.float32)


def _pixels(image: Image.Image) -> np.ndarray:
    tags = getattr(image, "tag_v2", {})
    if tags.get(_PLANAR) == 2 and tags.get(_BITS, ())[:2] == (16, 16):
        raise Image.UnidentifiedImageError  # Pillow would scramble 16-bit colour planes
    inverted = tags.get(_PHOTOMETRIC) == 0  # zero is white
    ImageOps.exif_transpose(image, in_place=True)
    if image.mode.startswith("I;16"):  # Pillow inverts only images of 8 bits or fewer
        pixels = np.asarray(image, np.uint16)
        return _WHITE_16 - pixels if inverted else pixels
    if image.mode in ("I", "F"):  # these have no agreed white
        pixels = np.asarray(image, np.float32)
        low, high = min(pixels.min(), 0), max(pixels.max(), 1)
        return (pixels - low) / (high - low)
    if image.mode == "LAB":
        return np.asarray(image.getchannel("L"))
    if image.has_transparency_data:
        return np.asarray(image.convert("RGBA"))
    return np.asarray(image if image.mode == "L" else image.convert("RGB"))


def _scaled(pixels: np.ndarray) -> np.ndarray:
    shaped = pixels.ndim == 2 or (pixels.ndim == 3 and pixels.shape[2] <= 4)
    if not shaped or pixels.size == 0 or pixels.dtype.kind not in "buif":
        raise SpikecatError(
            "An image is numbers of shape (height, width) or (height, width, 1 to 4 channels), "
            f"not {pixels.dtype} of shape {pixels.shape}."
        )
    if pixels.dtype.kind in "ui":
        short = pixels.dtype.kind == "u" and pixels.itemsize == 2
        white = _WHITE_16 if short else max(255, int(pixels.max()))
        pixels = np.divide(pixels, white, dtype=np.float32)
    pixels = pixels.astype(np.float32, copy=False)
    if not np.isfinite(pixels).all():
        raise SpikecatError("The image holds NaN or infinite pixels.")
    return pixels


def _luminance(pixels: np.ndarray) -> np.ndarray:
    pixels = _scaled(pixels)
    if pixels.ndim == 2:
        return pixels
    channels = pixels.shape[2]
    grey = pixels[..., 0] if channels < 3 else (pixels[..., :3] @ _LUMA).clip(max=pixels.max())
    if channels in (1, 3):
        return grey
    return _opaque(grey, pixels[..., -1])


def _opaque(pixels: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    """What is transparent becomes white, or black if that would hide a white drawing."""
    on_white = pixels * alpha + (1 - alpha)
    return on_white if on_white.min() < 0.99 else pixels * alpha
