import numpy as np
import pytest
import tifffile
from PIL import Image

from spikecat.core.errors import SpikecatError
from spikecat.storage import images
from spikecat.storage.images import find_images, read_image, to_retina

RAMP = np.add.outer(np.linspace(0, 0.3, 40), np.linspace(0, 0.7, 64))
GREY = Image.fromarray(np.round(255 * RAMP).astype(np.uint8))


@pytest.mark.parametrize(
    ("mode", "suffix"),
    [(mode, ".png") for mode in ("L", "LA", "P", "RGB", "RGBA")]
    + [(mode, ".JPG") for mode in ("L", "RGB", "CMYK")]
    + [(mode, ".tiff") for mode in ("L", "RGB", "RGBA", "CMYK", "F", "I")],
)
def test_every_mode_reads_as_the_same_picture(tmp_path, mode, suffix):
    GREY.convert(mode).save(path := tmp_path / f"ramp{suffix}")
    image = read_image(path)
    assert image.dtype == np.float32
    np.testing.assert_allclose(image, RAMP, atol=0.02)


@pytest.mark.parametrize(("suffix", "dtype"), [(".png", "<u2"), (".tif", "<u2"), (".tif", ">u2")])
def test_sixteen_bits_keep_their_precision(tmp_path, suffix, dtype):
    Image.fromarray(np.round(65535 * RAMP).astype(dtype)).save(path := tmp_path / f"a{suffix}")
    np.testing.assert_allclose(read_image(path), RAMP, atol=1e-5)


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
def test_exif_rotation_is_undone(tmp_path, suffix):
    exif = Image.Exif()
    exif[0x0112] = 6  # to be shown turned a quarter clockwise
    GREY.rotate(90, expand=True).save(path := tmp_path / f"a{suffix}", exif=exif)
    np.testing.assert_allclose(read_image(path), RAMP, atol=0.02)


@pytest.mark.parametrize("ink", [0, 255])
def test_a_drawing_on_transparency_stays_visible(tmp_path, ink):
    pixels = np.full((8, 8, 4), ink, np.uint8)
    pixels[..., 3] = 255 * np.eye(8)
    Image.fromarray(pixels).save(path := tmp_path / "a.png")
    np.testing.assert_allclose(read_image(path), np.eye(8) if ink else 1 - np.eye(8), atol=1e-6)


def test_van_hateren_is_big_endian_logarithmic_and_without_filler(tmp_path):
    light = np.zeros((1024, 1536), ">u2")
    light[1, 2:4] = 255, 65535
    light.tofile(path := tmp_path / "imk00001.IMC")
    image = read_image(path)
    assert image.shape == (1024, 1532)
    np.testing.assert_allclose(image[1, :3], [0.5, 1, 0])  # log 256 is half of log 65536


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".iml"])
@pytest.mark.parametrize("share", [0, 0.1, 0.7])
def test_a_truncated_file_is_named(tmp_path, suffix, share):
    path = tmp_path / f"cut{suffix}"
    noise = np.random.default_rng(0).integers(256, size=(64, 64), dtype=np.uint8)
    Image.fromarray(noise).save(path, "PNG" if suffix == ".iml" else None)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(SpikecatError, match=r"cut\..*damaged"):
        read_image(path)


def test_sixteen_bit_colour_is_read_rightly_or_not_at_all(tmp_path):
    colour = np.round(65535 * np.stack([RAMP] * 3)).astype(np.uint16)
    tifffile.imwrite(path := tmp_path / "a.tif", colour.transpose(1, 2, 0))
    np.testing.assert_allclose(read_image(path), RAMP, atol=0.005)
    tifffile.imwrite(path, colour, photometric="rgb", planarconfig="separate")
    with pytest.raises(SpikecatError, match="Save it as a PNG"):
        read_image(path)


def test_an_oversized_or_missing_file_is_refused(tmp_path, monkeypatch):
    with pytest.raises(SpikecatError, match="No such file"):
        read_image(tmp_path / "a.png")
    GREY.save(tmp_path / "a.png")
    monkeypatch.setattr(images, "MAX_PIXELS", RAMP.size - 1)
    with pytest.raises(SpikecatError, match="Scale it down"):
        read_image(tmp_path / "a.png")


def test_folders_are_searched_and_stray_files_passed_over(tmp_path):
    for name in ("b.PNG", "a/c.iml", "Thumbs.db", "._b.PNG", ".cache/d.png", "empty/notes.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert find_images([tmp_path, tmp_path / "b.PNG"]) == [tmp_path / "a/c.iml", tmp_path / "b.PNG"]
    assert find_images(str(tmp_path / "a")) == [tmp_path / "a/c.iml"]
    with pytest.raises(SpikecatError, match="holds no images"):
        find_images(tmp_path / "empty")
    with pytest.raises(SpikecatError, match="No such file"):
        find_images([tmp_path / "absent"])


def test_the_retina_takes_a_fitting_image_as_it_is():
    image = np.eye(30, dtype=np.float32)
    assert to_retina(image) is image


def test_the_retina_does_not_alias():
    stripes = np.tile(np.uint8([0, 255]), (240, 120))
    np.testing.assert_allclose(to_retina(stripes), 0.5, atol=0.02)


def test_an_oblong_image_keeps_its_proportions_on_its_own_background():
    image = np.full((60, 120, 3), 204, np.uint8)
    image[10:50, 40:80] = 0
    retina = to_retina(image)
    assert retina[0, 0] == pytest.approx(0.8)
    assert (retina[15] < 0.4).sum() == (retina[:, 15] < 0.4).sum() == 10
    assert to_retina(np.zeros((1, 200_000))).shape == (30, 30)


@pytest.mark.parametrize(
    "image", [np.ones(9), np.ones((0, 3)), [["a"]], [[np.nan]], np.ones((9,) * 3)]
)
def test_the_retina_refuses_what_is_no_image(image):
    with pytest.raises(SpikecatError):
        to_retina(image)
