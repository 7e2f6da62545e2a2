"""Arrays are checked by Qhull on finely sampled outlines, which shares nothing with the solver."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import stats
from scipy.spatial import ConvexHull
from scipy.spatial.distance import pdist

from spikecat import SpikecatError
from spikecat.stimuli.dots.generator import Dots
from spikecat.stimuli.dots.geometry import hull
from spikecat.stimuli.dots.shapes import SHAPES

ROOT3, HALF = 3**0.5, 0.5**0.5
CORNERS = {
    "square": [(0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)],
    "diamond": [(HALF, 0), (0, HALF), (-HALF, 0), (0, -HALF)],
    "triangle": [(0, 1 / ROOT3), (-0.5, -0.5 / ROOT3), (0.5, -0.5 / ROOT3)],
}


def outlines(elements, points=4096):
    angles = np.linspace(0, 2 * np.pi, points, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    rows = elements[["shape", "x", "y", "size"]].itertuples(index=False)
    return [(x, y) + size * np.array(CORNERS.get(shape, circle)) for shape, x, y, size in rows]


def measure(elements):
    shapes = outlines(elements)
    edges = [(one, np.roll(one, -1, axis=0)) for one in shapes]
    area = ConvexHull(np.concatenate(shapes)).volume
    return {
        "total_area": sum((a[:, 0] @ b[:, 1] - a[:, 1] @ b[:, 0]) / 2 for a, b in edges),
        "total_perimeter": sum(np.linalg.norm(a - b, axis=1).sum() for a, b in edges),
        "hull": area,
        "density": len(shapes) / area,
        "inter_distance": pdist(elements[["x", "y"]]).mean(),
    }


def least_gap(elements):
    """Two convex outlines lie as far apart as the origin lies outside their difference."""
    if set(elements["shape"]) == {"circle"}:
        reach = [a + b for a, b in combinations(elements["size"], 2)]
        return (pdist(elements[["x", "y"]]) - reach).min()
    differences = ((a[:, None] - b).reshape(-1, 2) for a, b in combinations(outlines(elements), 2))
    return min(ConvexHull(points).equations[:, 2].max() for points in differences)


def check_placing(elements, request):
    points = np.concatenate(outlines(elements, 256))
    order = 2 if request.arena == "round" else np.inf
    assert np.linalg.norm(points, order, axis=1).max() <= request.arena_radius + 1e-9
    assert least_gap(elements) >= request.gap - 1e-9


def arrays(made):
    return [elements for _, elements in made.parts["elements"].groupby("stimulus", sort=False)]


@pytest.mark.slow
def test_the_papers_benchmark(cli, tmp_path):
    command = "--n 5,10,20 --count 100 --hull 150000 --total-area 20000 --equal-radii"
    status, _, _ = cli("stimuli", "dots", *command.split(), *["--seed", "1", "--out", "dots"])
    elements = pd.read_csv(tmp_path / "dots/elements.csv")
    assert status == 0
    assert list(elements) == ["stimulus", "shape", "x", "y", "size"]
    assert elements.groupby("stimulus").size().value_counts().to_dict() == {
        5: 100,
        10: 100,
        20: 100,
    }
    for name, array in elements.groupby("stimulus"):
        # Equal discs: Steiner's formula widens the centres' hull by the radius.
        (radius,), inner = set(array["size"]), ConvexHull(array[["x", "y"]])
        area = inner.volume + inner.area * radius + np.pi * radius**2
        assert area == pytest.approx(150_000, rel=1e-9)
        assert len(array) * np.pi * radius**2 == pytest.approx(20_000, rel=1e-9)
        check_placing(array, Dots())
        if name.endswith("0"):
            ink = 1 - np.asarray(Image.open(tmp_path / f"dots/images/{name}.png")) / 255
            assert ink.sum() == pytest.approx(20_000, rel=5e-4)
            assert len(np.unique(ink)) > 100
    table = pd.read_csv(tmp_path / "dots/stimuli.csv")
    sheet = pd.read_excel(tmp_path / "dots/stimuli.xlsx", engine="openpyxl")
    pd.testing.assert_frame_equal(table, sheet, check_dtype=False)


SPACINGS = [{"hull": 90_000}, {"density": 8e-5}, {"inter_distance": 260}]
TOTALS = [{"total_area": 6000}, {"total_perimeter": 700}]
RADII = [
    {"equal_radii": True},
    {},
    {"min_radius": 8},
    {"max_radius": 55},
    {"min_radius": 8, "max_radius": 55},
]


@pytest.mark.parametrize("shape", SHAPES)
def test_every_combination_of_table_2(shape):
    for seed, (spacing, total, radii) in enumerate(product(SPACINGS, TOTALS, RADII)):
        if shape == "circle" and "max_radius" in radii:
            radii = radii | {"max_radius": 30}
        options = {"shape": shape, "arena": ("round", "square")[seed % 2], "seed": seed}
        request = Dots(n=7, count=1, **spacing, **total, **radii, **options)
        made = request.make()
        (elements,), row = arrays(made), made.table.iloc[0]
        found, sizes = measure(elements), elements["size"]
        for name, wanted in (spacing | total).items():
            assert found[name] == pytest.approx(wanted, rel=1e-6), request
        assert row[list(found)].to_dict() == pytest.approx(found, rel=1e-6)
        assert sizes.nunique() == (1 if "equal_radii" in radii else 7)
        assert sizes.min() == radii.get("min_radius", sizes.min())
        assert sizes.max() == radii.get("max_radius", sizes.max())
        check_placing(elements, request)


@pytest.mark.parametrize(
    "options",
    [
        {"n": 20, "hull": 26_500, "total_area": 20_000, "equal_radii": True},
        {"n": 20, "hull": 488_000, "total_area": 20_000},
        {"n": 4, "hull": 630_000, "radius": 20, "shape": "square", "arena": "square"},
        {"n": 10, "inter_distance": 80, "radius": 20},
        {"n": 40, "total_area": 330_000},
        {"n": 2, "hull": 20_000, "radius": 20},
        {"n": 12, "hull": 15_500, "radius": 40, "shape": "triangle"},
    ],
    ids=str,
)
def test_requests_that_luck_would_never_meet(options):
    request = Dots(count=2, **options)
    for elements in arrays(request.make()):
        check_placing(elements, request)
        found = measure(elements)
        for name in found.keys() & options.keys():
            assert found[name] == pytest.approx(options[name], rel=1e-6)


@pytest.mark.parametrize("shape", ["circle", "square"])
def test_hull_of_a_row_in_which_every_tangent_ties(shape):
    for step in ((10.0, 0.0), (0.0, 10.0)):
        area, _ = hull(np.outer([2, 0, 3, 1], step), np.full(4, 2.0), SHAPES[shape])
        assert area == pytest.approx({"circle": 120 + 4 * np.pi, "square": 64}[shape])


def test_free_sizes_are_gaussian():
    sizes = Dots(n=50, count=20, radius=15, radius_sd=2).make().parts["elements"]["size"]
    assert stats.kstest(sizes, stats.norm(15, 2).cdf).pvalue > 0.01
    assert stats.kstest(sizes, stats.uniform(15 - 3.46, 6.92).cdf).pvalue < 0.01
    summed = Dots(n=50, count=20, total_area=36_000, radius_sd=2).make()
    assert summed.table["radius_sd"].mean() == pytest.approx(2, rel=0.06)


@pytest.mark.parametrize(
    ("options", "named", "innocent"),
    [
        ({"hull": 600_000}, "--hull --arena-radius", "--gap"),
        ({"hull": 400_000, "total_area": 20_000}, "--hull --arena-radius", "--total-area"),
        ({"hull": 10_000, "total_area": 20_000}, "--hull --total-area", "--arena"),
        ({"hull": 21_000, "total_area": 20_000}, "--hull --total-area --gap", "--arena"),
        ({"inter_distance": 30, "radius": 20}, "--inter-distance --radius", "--arena"),
        ({"total_area": 460_000, "inter_distance": 400}, "--total-area --arena-radius", "--inter"),
        ({"total_area": 20_000, "max_radius": 20}, "--total-area --max-radius", "--arena"),
        ({"total_perimeter": 100, "min_radius": 20}, "--total-perimeter --min-radius", "--arena"),
        ({"total_area": 100, "total_perimeter": 100}, "--total-area --total-perimeter", "--n"),
        ({"hull": 1e5, "density": 1e-4}, "--hull --density", "--n"),
        ({"equal_radii": True, "min_radius": 5}, "--equal-radii --min-radius", "--n"),
        ({"n": 1, "density": 1e-4}, "--n --density", "--arena"),
        ({"n": 1, "hull": 500, "radius": 5}, "--hull --radius", "--arena"),
    ],
    ids=str,
)
def test_a_refusal_names_the_constraints_that_conflict(options, named, innocent):
    with pytest.raises(SpikecatError, match="conflict") as refusal:
        Dots(**{"n": 5} | options).make()
    assert all(flag in str(refusal.value) for flag in named.split())
    assert innocent not in str(refusal.value)


def test_congruence_as_in_figure_7():
    made = Dots(n="20,40", count=1, total_area=600, congruence="balanced,congruent,incongruent")
    areas = [measure(elements)["total_area"] for elements in arrays(made.make())]
    assert areas == pytest.approx([600, 600, 600, 1200, 600, 300], rel=1e-6)


@pytest.mark.parametrize("shape", SHAPES)
def test_pixels_hold_the_area_where_the_table_says(shape):
    made = Dots(n=20, count=1, total_area=600, shape=shape, arena_radius=100).make()
    ink, (elements,) = 1 - made.image(0) / 255, arrays(made)
    assert ink.sum() == pytest.approx(600, rel=2e-3)
    rows, columns = np.indices(ink.shape) + 0.5 - len(ink) / 2
    centre = [np.average(axis, weights=ink) for axis in (columns, -rows)]
    expected = np.average(elements[["x", "y"]], axis=0, weights=elements["size"] ** 2)
    assert centre == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(("pair", "axis"), [("horizontal", 1), ("vertical", 0)])
def test_pairs_alternate_sides_and_keep_their_colours(pair, axis):
    options = {"colour": "red,#0000ff", "background": "black", "arena_radius": 80}
    made = Dots(n="3,6", count=2, radius=8, pair=pair, **options).make()
    sides = ["left", "right"] if axis else ["top", "bottom"]
    assert made.table["category"].tolist() == sides[::-1]
    for row, more in enumerate((1, 0)):
        halves = np.split(made.image(row) / 255 / (64 * np.pi), 2, axis)
        assert halves[more].sum(axis=(0, 1)) == pytest.approx([0, 0, 6], abs=0.01)
        assert halves[1 - more].sum(axis=(0, 1)) == pytest.approx([3, 0, 0], abs=0.01)


def test_true_size(tmp_path):
    options = {"arena_cm": 6, "pixels_per_cm": 40, "canvas": "400,300", "arena_colour": "black"}
    made = Dots(n=2, count=1, **options).make()
    with Image.open(made.save(tmp_path) / "images/n2-001.png") as image:
        assert image.size == (400, 300)
        assert image.info["dpi"][0] == pytest.approx(40 * 2.54, rel=1e-3)
        assert (1 - np.asarray(image) / 255).sum() / 40**2 == pytest.approx(9 * np.pi, rel=1e-4)
    assert made.table["width_cm"][0] == pytest.approx(10)
