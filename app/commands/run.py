"""`spikecat run`."""

import argparse
from pathlib import Path

from ...core.text import comma_list
from ..shared_flags import add_jobs, add_out, add_seed, add_set


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments on `parser`."""
    add = parser.add_argument
    add("experiment", metavar="EXPERIMENT", help="a name from `spikecat list`, or your own's path")
    add("--model", metavar="M", help="default: the experiment's usual model")
    add("--backend", metavar="B", default="rate", help="rate (default), spiking, nengo or nengo-dl")
    add("--subjects", type=int, metavar="N", help="subjects per condition (default: the study's)")
    add_seed(parser)
    add_set(parser, "a parameter of the model or experiment, or preset=NAME|FILE.json")
    add("--conditions", type=comma_list, metavar="A,B", help="run only these conditions")
    add("--no-controls", action="store_true", help="do not run the model's controls")
    add_jobs(parser)
    add("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    add_out(parser, "a new one in runs/")


def execute(arguments: argparse.Namespace) -> None:
    """Run the experiment, save it and print its scores, as the parsed `arguments` ask."""
    from ...running.job import Job

    job = Job.prepare(
        arguments.experiment,
        arguments.model,
        arguments.backend,
        arguments.subjects,
        arguments.seed,
        dict(arguments.set),
        arguments.conditions,
    )
    folder = Path(arguments.out or job.free_folder(Path("runs")))
    try:
        result = job.carry_out(
            controls=not arguments.no_controls,
            jobs=arguments.jobs,
            scheduler=arguments.scheduler,
            out=folder,
            overwrite=arguments.overwrite,
        )
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(f"Finished subjects are kept in {folder}; the same command resumes.")
        raise
    print(f"{result}\n\nReport: {folder / 'report.html'}")
