import spikecat
from spikecat.experiments.mack import HUMAN
from spikecat.reports.run.panels import attention


def test_the_report_draws_people_beside_the_model():
    run = spikecat.run("mack", jobs=1, progress=False)
    (section,) = attention.sections(run)
    people = section.figure.axes[4].lines[0].get_ydata()
    assert list(people[::32]) == [*HUMAN["VI"], *HUMAN["I"], *HUMAN["II"]]


def test_counterbalanced_dimensions_are_ranked_so_that_the_relevant_one_shows():
    run = spikecat.run("shepard", "aarm", subjects=12, conditions=["I"], jobs=1, progress=False)
    (section,) = attention.sections(run)
    first, second, _ = (line.get_ydata()[-1] for line in section.figure.axes[1].lines)
    assert first > 2 * second


def test_attention_that_never_moves_gets_no_figure():
    run = spikecat.run("five-four", "gcm", subjects=2, jobs=1, progress=False)
    assert not list(attention.sections(run))
