import numpy as np
import pytest

import spikecat
from spikecat.reports.run.panels.psychometric import Curve, fit_curve


def test_the_psychometric_curve_follows_the_boundary(tmp_path):
    options = {"subjects": 4, "controls": False, "jobs": 1, "boundaries": "0.3,0.7", "blocks": 25}
    run = spikecat.run("bubbles-continuous", "alcove", out=tmp_path, **options)
    first, second = (
        fit_curve(cells["percent_b"].to_numpy(), 16 * cells["model"].to_numpy(), np.full(10, 16))
        for _, cells in run.summary.groupby("stage")
    )
    assert first.midpoint < 45 and second.midpoint > 55
    assert "Psychometric curve" in (tmp_path / "report.html").read_text("utf-8")


def test_a_known_curve_is_recovered_and_guessing_gives_none():
    x, shown, rng = np.linspace(0, 100, 11), np.full(11, 5000), np.random.default_rng(0)
    truth = Curve(62, 14, 0.1)
    assert truth(np.array([55, 69])) == pytest.approx(0.05 + 0.9 * np.array([0.25, 0.75]))
    assert fit_curve(x, rng.binomial(shown, truth(x)), shown) == pytest.approx(truth, rel=0.08)
    assert fit_curve(x, rng.binomial(shown, 0.5), shown) is None
