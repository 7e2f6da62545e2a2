import nengo
import numpy as np
import pytest

from spikecat.core.errors import SpikecatError
from spikecat.storage.files import read_arrays, write_arrays
from spikecat.vision.neurons import lif_rate
from spikecat.vision.system import SHIPPED, VisualSystem, standardize


@pytest.fixture(scope="module")
def control(system):
    return system.untrained(1)


def test_the_curve_is_nengos():
    current = np.linspace(-2, 20, 221)
    expected = nengo.LIFRate().rates(current, np.ones(1), np.zeros(1)).ravel()
    np.testing.assert_allclose(lif_rate(current - 1), expected, atol=1e-3)
    assert lif_rate(1.0) == pytest.approx(1 / (0.002 + 0.02 * np.log(2)))


def test_rates_follow_from_the_stored_arrays(system, pictures):
    image = (pictures[0] - pictures[0].mean()) / pictures[0].std()
    fields = np.array([image[top : top + 9, left : left + 9] for top, left in system.corners])
    current = (system.filters * fields).sum(axis=(1, 2)) + system.biases[0]
    rates = [layer[0] for layer in system.rates(pictures[:1])]
    assert [len(layer) for layer in rates] == [2500, 900, 400, 225]
    np.testing.assert_allclose(rates[0], lif_rate(current - 1), atol=0.1)
    current = system.weights[3].astype(float) @ rates[2] + system.biases[3]
    np.testing.assert_allclose(rates[3], lif_rate(current - 1), atol=0.1)


def test_pointers_are_unit_length_and_blind_to_brightness_and_contrast(system, pictures):
    pointers = system.pointers(pictures)
    assert pointers.dtype == np.float32
    np.testing.assert_allclose((pointers * system.pointers(7 * pictures + 3)).sum(1), 1, atol=1e-3)


def test_training_helps_pointers_keep_the_similarities_of_the_pixels(system, control, pictures):
    def similarities(rows):
        return (rows @ rows.T)[np.triu_indices(len(rows), 1)]

    pixels = similarities(standardize(pictures))
    trained, untrained = (similarities(each.pointers(pictures)) for each in (system, control))
    assert np.corrcoef(trained, pixels)[0, 1] > max(0.6, np.corrcoef(untrained, pixels)[0, 1] + 0.2)
    assert abs(trained.mean()) < 0.2


def test_it_is_alive_for_dots_and_drawings(system, pictures):
    it = system.rates(pictures)[-1]
    assert 35 < it.mean() < 75
    assert it.std(axis=0).min() > 5


def test_the_control_fires_like_the_trained_system_but_has_learned_nothing(
    system, control, pictures
):
    for ours, theirs in zip(control.rates(pictures), system.rates(pictures), strict=True):
        assert ours.mean() == pytest.approx(theirs.mean(), rel=0.5)
    assert control.rates(pictures)[-1].std(axis=0).min() > 0
    assert np.array_equal(control.corners, system.corners)
    for ours, theirs in zip(control.weights, system.weights, strict=True):
        assert abs(np.corrcoef(ours.ravel(), theirs.ravel())[0, 1]) < 0.02


def test_the_control_depends_on_its_seed_alone(system, control):
    assert system.untrained(1).digest == control.digest != system.untrained(2).digest


@pytest.mark.parametrize(
    ("images", "message"),
    [
        ([np.eye(30), np.full((30, 30), 0.1)], "Image 2 of 2 is blank"),
        (np.zeros((30, 30)), "blank"),
        (np.full((1, 30, 30), np.nan), "NaN"),
        (np.eye(60), "to_retina"),
    ],
)
def test_bad_images_are_refused(system, images, message):
    with pytest.raises(SpikecatError, match=message):
        system.pointers(images)


def test_weights_survive_a_round_trip_and_are_not_overwritten(control, tmp_path):
    control.save(path := tmp_path / "control.npz")
    assert VisualSystem.load(path).digest == control.digest
    with pytest.raises(SpikecatError, match="already exists"):
        control.save(path)
    with pytest.raises(ValueError, match="read-only"):
        control.mean_it[0] = 0


def test_truncated_and_foreign_files_are_refused(tmp_path):
    (path := tmp_path / "w.npz").write_bytes(SHIPPED.read_bytes()[:100_000])
    with pytest.raises(SpikecatError, match="truncated"):
        VisualSystem.load(path)
    np.savez(path, weights=np.ones(3))
    with pytest.raises(SpikecatError, match="not a spikecat weights file"):
        VisualSystem.load(path)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("mean_it", np.ones(3), "no mean_it of shape"),
        ("V2_bias", np.full(900, np.inf), "finite"),
        ("corners", np.full((2500, 2), 22), "outside the image"),
        ("tau_rc", 0.05, "tau_rc"),
    ],
)
def test_damaged_arrays_are_named(tmp_path, name, value, message):
    arrays = read_arrays(SHIPPED, "weights", 1)
    arrays["V2_weights"] = np.zeros((900, 2500), np.int8)  # quick to compress
    write_arrays(tmp_path / "w.npz", "weights", 1, arrays | {name: value})
    with pytest.raises(SpikecatError, match=message):
        VisualSystem.load(tmp_path / "w.npz")


def test_the_shipped_weights_are_small_and_are_those_on_the_card(system):
    assert SHIPPED.stat().st_size < 15e6
    assert system.digest in SHIPPED.with_name("README.md").read_text(encoding="utf-8")
