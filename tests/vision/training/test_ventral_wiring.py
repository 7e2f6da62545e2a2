import numpy as np
import pytest

from spikecat import VentralSystem
from spikecat.vision.neurons import lif_rate
from spikecat.vision.training.drawings import outline
from spikecat.vision.training.ventral_channels import channels
from spikecat.vision.training.ventral_recipe import VentralRecipe
from spikecat.vision.training.ventral_wiring import assemble
from spikecat.vision.ventral.cells import ORIENTATIONS, choose_filters


@pytest.fixture(scope="module")
def shipped():
    return VentralSystem.load()


def test_each_orientation_gets_two_phases_from_among_noise():
    y, x = np.indices((9, 9)) - 4
    angles = np.arange(ORIENTATIONS)[:, None, None] * np.pi / ORIENTATIONS
    waves = np.exp(2j * np.pi * (x * np.cos(angles) + y * np.sin(angles)) / 5 - (x**2 + y**2) / 10)
    noise = np.random.default_rng(0).standard_normal((200, 9, 9))
    chosen = choose_filters(np.concatenate([noise, waves.real, waves.imag]))
    answers = np.einsum("opij,oij->op", chosen.reshape(-1, 2, 9, 9), waves)
    assert np.abs(answers).min() > 2.6  # of about 2.8 for the wave's own parts
    assert np.abs(np.angle(answers[:, 0] / answers[:, 1])) == pytest.approx(np.pi / 2, abs=0.1)


def test_the_default_recipe_gives_the_shipped_wiring(shipped):
    made = assemble(shipped.filters, VentralRecipe())
    for name in ("v4_weights", "v4_offsets", "tuning", "decoders", "it_weights"):
        np.testing.assert_allclose(getattr(made, name), getattr(shipped, name), atol=1e-5)


def test_v4s_neurons_compute_each_channels_curves(shipped):
    points = np.linspace(-1, 1, 41)
    rates = lif_rate(points[:, None] * shipped.tuning[0] + shipped.tuning[1] - 1)
    population = 0
    for name, channel in channels(VentralRecipe()).items():
        wanted = channel.weight * channel.curves(np.linspace(*channel.span, len(points)))
        decoded = (rates @ shipped.decoders[population]).T[: len(wanted)]
        assert np.linalg.norm(decoded - wanted) < 0.2 * np.linalg.norm(wanted), name
        population += len(channel.inputs)


def test_its_mixing_keeps_cosines_and_leaves_nothing_for_the_labels_to_ignore(shipped):
    mixing = shipped.it_weights[:, shipped.decoders.any(axis=1)]
    products = mixing.T @ mixing
    np.testing.assert_allclose(products / products[0, 0], np.eye(len(products)), atol=1e-5)
    np.testing.assert_allclose(mixing.sum(axis=0), 0, atol=1e-4)


def test_colours_weight_sets_how_far_colours_part(shipped):
    images = [outline("ring", np.random.default_rng(0), pen) for pen in ("red", "green")]

    def distance(weight):
        system = assemble(shipped.filters, VentralRecipe(colour_weight=weight))
        return 1 - np.dot(*system.pointers(system.retinas(images)))

    assert distance(0) < 0.01 < distance(1) < distance(2)
