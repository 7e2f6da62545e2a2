"""A run's `report.html`."""

from ...core.params import as_typed
from ...storage.files import PathLike
from ..data import data_section
from ..page import Section, write_page
from .figure import plot_summary
from .panels import attention, covis, psychometric, spikes, spread, stimuli, times
from .tables import RunTables
from .text import MAX_ROWS, comparison, freedom, headline, verdicts

PANELS = (times, spread, attention, covis, psychometric, spikes, stimuli)


def write_report(path: PathLike, run: RunTables) -> None:
    """Write one offline page: the scores, whatever else the run has to show, and its method."""
    sections = [_scores(run), *(part for panel in PANELS for part in panel.sections(run))]
    if "data" in run.info:
        sections.insert(0, data_section(run.info["data"]["lines"]))
    write_page(path, run.info["experiment"], headline(run.info), [*sections, _method(run)])


def _scores(run: RunTables) -> Section:
    text = "Intervals are 95% confidence intervals over subjects."
    if len(run.effects):
        text += (
            " A claim holds only if the model's effect is at least half of people's, or, for a"
            " claim of equality, within its margin. A claim with several parts shows its weakest."
        )
    if run.controls is not None:
        subjects = run.controls["n"].max()
        text += (
            f" The controls are the same model with one part swapped, run in rates on the first"
            f" {subjects} subjects of each condition, with no parameter fitted again."
        )
    return Section(
        "Results" if run.rmsd is None else "Model beside people",
        text,
        plot_summary(run) if len(run.summary) else None,
        verdicts(run),
        comparison(run),
        folded=len(run.summary) > MAX_ROWS,
    )


def _method(run: RunTables) -> Section:
    info = run.info
    facts = {
        "Model": _listed(info["model_parameters"]),
        "Experiment": _listed(info["experiment_parameters"]),
        "Features from percepts": _listed(info.get("percepts", {})),
        "Fitting": freedom(info).capitalize(),
        "Source of the values": info["preset"]["source"],
        **{f"SHA-256 of {name}": digest for name, digest in info["hashes"].items()},
        "Versions": ", ".join(f"{name} {number}" for name, number in info["versions"].items()),
        "Its first subjects were run by": _listed(info.get("begun_with", {})),
        "References": " ".join(info["citations"]),
    }
    return Section("Method", facts={name: value for name, value in facts.items() if value})


def _listed(parameters: dict[str, object]) -> str:
    return ", ".join(f"{n}={as_typed(v)}" for n, v in parameters.items() if v is not None)
