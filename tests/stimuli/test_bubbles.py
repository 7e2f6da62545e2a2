from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from spikecat import SpikecatError
from spikecat.stimuli.bubbles.bases import read_base
from spikecat.stimuli.bubbles.continua import WEIGHTS, pair_spheres
from spikecat.stimuli.bubbles.generator import Bubbles
from spikecat.stimuli.bubbles.render import camera, render
from spikecat.stimuli.bubbles.spheres import PROPERTIES, random_base

RED, GREEN = (0, 1, 1), (1 / 3, 1, 1)
FRONT = camera(0, 0)


def spheres(made, prefix):
    table = made.parts["spheres"]
    chosen = table[table["stimulus"].str.match(prefix)]
    return chosen[list(PROPERTIES)].to_numpy().reshape(chosen["stimulus"].nunique(), -1, 7)


def changes(made, prefix, base="A-base"):
    change = spheres(made, prefix) - spheres(made, base)
    change[..., 4] = np.angle(np.exp(2j * np.pi * change[..., 4])) / (2 * np.pi)
    return change.reshape(-1, 7)


def winner(image):
    """Where red shows, and where green."""
    difference = image[..., 0].astype(int) - image[..., 1]
    return difference > 20, difference < -20


def test_a_sphere_is_a_shaded_disc_of_the_right_size_and_place():
    image = render(np.array([[0.5, 0, 0.25, 0.25, *RED]]), FRONT, 200, background=(0, 0, 255))
    rows, columns = np.nonzero(winner(image)[0])
    assert (columns.mean(), rows.mean()) == pytest.approx((149.5, 74.5), abs=0.3)
    black = render(np.array([[0.5, 0, 0.25, 0.25, 0, 0, 0]]), FRONT, 200, background=(0, 0, 255))
    cover = 1 - (black[..., 2].astype(int) - black[..., 0]) / 255
    assert cover.sum() == pytest.approx(np.pi * 25**2, rel=2e-3)
    assert image[62, 140, 0] > image[88, 162, 0] + 80  # lit from the upper left


def test_spheres_that_cut_each_other_meet_where_their_surfaces_do():
    # The small sphere's centre is behind the large one's, yet part of it pokes out in front.
    pair = np.array([[0, 0, 0, 0.5, *RED], [0.45, 0.05, 0, 0.3, *GREEN]])
    x = (np.arange(400) + 0.5) / 200 - 1
    with np.errstate(invalid="ignore"):
        large, small = np.sqrt(0.25 - x**2), np.sqrt(0.09 - (x - 0.45) ** 2) - 0.05
    meeting = np.flatnonzero(small > large)[0]
    for order in (pair, pair[::-1]):
        assert abs(np.flatnonzero(winner(render(order, FRONT, 400))[1][200])[0] - meeting) <= 1


@pytest.mark.parametrize(
    ("azimuth", "elevation", "towards"),
    [(0, 0, (0, -1, 0)), (180, 0, (0, 1, 0)), (90, 0, (1, 0, 0)), (0, 90, (0, 0, 1))],
)
def test_the_sphere_nearer_the_camera_hides_the_other(azimuth, elevation, towards):
    near = 0.5 * np.array(towards)
    pair = np.array([[*near, 0.3, *RED], [*-near, 0.2, *GREEN]])
    red, green = winner(render(pair, camera(azimuth, elevation), 64))
    assert red.sum() > 250
    assert not green.any()


def test_edges_are_antialiased_like_a_larger_image_scaled_down():
    cluster = random_base(30, np.random.default_rng(0))
    large = render(cluster, camera(40, 25), 512).reshape(128, 4, 128, 4, 3)
    small = render(cluster, camera(40, 25), 128)
    assert abs(small - large.mean(axis=(1, 3))).max() < 255 / 8  # half a row of rays
    assert abs(small - large[:, 2, :, 2].astype(float)).max() > 100


def test_grey_is_the_colour_images_luminance():
    colour, grey = (
        Bubbles(count=0, grey=grey, pixels=64).make().image(0) for grey in (False, True)
    )
    assert np.abs(colour @ (0.299, 0.587, 0.114) - grey).mean() < 0.3
    assert grey.std() > 10


def test_uniform_members_fill_their_ranges_in_every_direction():
    ranges = {"position": "0.1:0.2", "depth": "0.3:0.4", "size": 0, "hue": "0.2:0.3", "value": 0}
    made = Bubbles(categories=1, count=150, **ranges).make()
    change = changes(made, r"A-\d")
    shift = change[:, 0] + 1j * change[:, 2]
    for values, low in ((abs(shift), 0.1), (abs(change[:, 1]), 0.3), (abs(change[:, 4]), 0.2)):
        assert low <= values.min() and values.max() <= low + 0.1
        assert stats.kstest(values, stats.uniform(low, 0.1).cdf).pvalue > 0.001
    assert stats.kstest(np.angle(shift), stats.uniform(-np.pi, 2 * np.pi).cdf).pvalue > 0.001
    assert (change[:, 4] > 0).mean() == pytest.approx(0.5, abs=0.05)
    assert not change[:, [3, 5, 6]].any()
    table = made.table[1:]
    assert table["position_deviation"].to_numpy() == pytest.approx(
        abs(shift).reshape(-1, 8).mean(1)
    )
    assert table["hue_deviation"].mean() == pytest.approx(abs(change[:, 4]).mean())


def test_gaussian_members_have_their_sds_and_stay_in_range():
    sds = {"position": 0.1, "depth": 0.2, "size": 0.2, "hue": 0.05, "saturation": 0.5}
    made = Bubbles(categories=1, count=150, distribution="gaussian", **sds).make()
    change, members = changes(made, r"A-\d"), spheres(made, r"A-\d")
    shift = np.hypot(change[:, 0], change[:, 2])
    assert stats.kstest(shift, stats.halfnorm(0, 0.1).cdf).pvalue > 0.001
    assert change[:, [1, 4]].std(axis=0) == pytest.approx([0.2, 0.05], rel=0.07)
    assert members[..., 3].min() == 0.01
    assert (members[..., 5].min(), members[..., 5].max()) == (0, 1)
    assert not made.table["cropped"].any()


def test_levels_are_bands_of_the_range():
    made = Bubbles(categories=1, count=10, levels=3, position=0.3).make()
    for level in (1, 2, 3):
        shift = np.hypot(*changes(made, f"A-level{level}")[:, [0, 2]].T)
        assert (level - 1) / 10 <= shift.min() and shift.max() <= level / 10


def test_two_bases_lie_exactly_as_far_apart_as_asked():
    made = Bubbles(count=0, distance="position=0.3,hue=0.2,saturation=0.3,size=0.15").make()
    change = abs(changes(made, "B-base"))
    assert np.hypot(change[:, 0], change[:, 2]) == pytest.approx(0.3)
    assert change[:, [1, 3, 4, 5, 6]] == pytest.approx(np.tile([0, 0.15, 0.2, 0.3, 0], (8, 1)))


def test_optimal_pairs_beat_every_other_pairing():
    first, second = (random_base(5, np.random.default_rng(seed)) for seed in (1, 2))

    def cost(start, end):
        change = abs(start - end)
        change[:, 4] = np.minimum(change[:, 4], 1 - change[:, 4])
        return ((change * WEIGHTS) ** 2).sum()

    best = min(cost(first, second[list(order)]) for order in permutations(range(5)))
    assert cost(*pair_spheres(first, second)) == pytest.approx(best)
    assert cost(*pair_spheres(first, second, optimal=False)) == cost(first, second) > best


@pytest.mark.parametrize("counts", ["3,7", "7,3"])
def test_a_continuum_between_unequal_parents_is_smooth_from_one_to_the_other(counts):
    options = {"spheres": counts, "pixels": 64, "field": 1}
    made, parents = (Bubbles(**options, **o).make() for o in ({"continuum": 41}, {"count": 0}))
    images = np.array([made.image(row) for row in range(41)], dtype=float)
    assert np.array_equal(images[[0, -1]], [parents.image(0), parents.image(1)])
    assert (
        abs(np.diff(images, axis=0)).mean(axis=(1, 2, 3)).max() < abs(np.ptp(images, 0)).mean() / 8
    )
    assert made.table["category"].fillna("-").str.cat() == "A" * 20 + "-" + "B" * 20


def test_hue_morphs_the_short_way_round():
    made = Bubbles(continuum=5, spheres=1, edit="A.hue=0.9,B.hue=0.1").make()
    hues = spheres(made, "morph")[:, 0, 4]
    assert np.exp(2j * np.pi * hues) == pytest.approx(
        np.exp(2j * np.pi * np.linspace(-0.1, 0.1, 5))
    )


def test_exceptions_lie_beyond_the_categorys_limits():
    beyond = "position=0.1:0.2,hue=0.05:0.1,size=0.01:0.02"
    made = Bubbles(categories=1, exceptions=9, exception_deviation=beyond, edit="A.hue=0").make()
    members, odd = (changes(made, p).reshape(-1, 8, 7) for p in (r"A-(\d|base)", "A-exception"))
    outside = np.maximum(odd - members.max(axis=0), members.min(axis=0) - odd)
    for column, low in ((0, 0.1), (2, 0.1), (3, 0.01), (4, 0.05)):
        assert low <= outside[..., column].min() and outside[..., column].max() <= 2 * low
    assert outside[..., 1] == pytest.approx(0)  # with no deviation, the extreme values themselves


def test_exceptions_can_vary_round_a_base_of_their_own():
    options = {"exceptions_from": "base", "exception_spheres": 3, "exception_deviation": 0.02}
    made = Bubbles(categories=1, count=2, exceptions=4, **options).make()
    change = spheres(made, "A-exception") - made.parts["base-A-exception"].to_numpy()
    assert change.shape == (4, 3, 7)
    assert 0.01 < abs(change).max() <= 0.02


def test_a_given_base_is_completed_and_edited(cli, tmp_path):
    (tmp_path / "base.csv").write_text("X;Z;size\n0,5;-0,25;0,1\n-0,5;0;\n")
    edits = ["--edit", "A.2.size=0.2,A.size*=2", "--edit", "A.1.z+=0.05"]
    cli("stimuli", "bubbles", "--base", "base.csv", *edits, "--count", 1, "--out", "a")
    base = pd.read_csv(tmp_path / "a/base-A.csv")
    assert base[["x", "z", "size"]].to_numpy().ravel() == pytest.approx(
        [0.5, -0.2, 0.2, -0.5, 0, 0.4]
    )
    cli("stimuli", "bubbles", "--base", "a/base-A.csv", "--seed", 5, "--count", 0, "--out", "b")
    assert (tmp_path / "b/base-A.csv").read_text("utf-8") == (tmp_path / "a/base-A.csv").read_text(
        "utf-8"
    )


def test_a_faulty_base_is_refused_by_row_and_column(tmp_path):
    (tmp_path / "base.csv").write_text("x,z,hue\n0,0,0.5\n0,1,120\n")
    with pytest.raises(SpikecatError, match="row 3, column 'hue': 120 is not from 0 to 1"):
        read_base(tmp_path / "base.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"position": "0.3:0.1"}, "LOW:HIGH"),
        ({"hue": 0.7}, "at most 0.5"),
        ({"position": "0.1:0.2", "distribution": "gaussian"}, "one SD"),
        ({"distance": "colour=1"}, "Unknown variable 'colour'"),
        ({"edit": "A.9.x=0"}, "spheres 1 to 8"),
        ({"edit": "C.x=0"}, "Unknown base"),
        ({"edit": "A.size=0"}, "size must stay"),
        ({"edit": "bigger"}, "Write an edit like"),
        ({"continuum": 5, "categories": 3}, "two categories"),
        ({"exception_spheres": 3, "exceptions": 1}, "--exceptions-from base"),
        ({"count": 10**9}, "at most 50,000"),
        ({"background": "octarine"}, "colour's name"),
    ],
    ids=str,
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(SpikecatError, match=message):
        Bubbles(**options).make()


def test_a_category_may_have_several_prototypes():
    options = {"count": 2, "exceptions": 1, "pixels": 16}
    one = Bubbles(**options).make().table
    made = Bubbles(prototypes=2, prototype_distance=0.3, **options).make()
    table = made.table
    assert table.groupby(["category", "prototype"]).size().to_dict() == {
        ("A", "A"): 4,
        ("A", "A2"): 3,
        ("B", "B"): 4,
        ("B", "B2"): 3,
    }
    first = table.loc[table["prototype"] == table["category"]].reset_index(drop=True)
    assert first[list(made.features)].equals(one[list(made.features)])
    moved = made.parts["base-A2"] - made.parts["base-A"]
    assert np.hypot(moved["x"], moved["z"]).tolist() == pytest.approx([0.3] * 8)
    spheres = made.parts["spheres"].groupby("stimulus")
    member = spheres.get_group(table.query("prototype == 'A2'")["stimulus"].iloc[-1])
    assert np.abs(member["x"].to_numpy() - made.parts["base-A2"]["x"]).max() <= 0.15
