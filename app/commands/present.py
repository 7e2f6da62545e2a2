"""`spikecat present`."""

import argparse

from ...experiments.custom.reading import Reading
from ...presentation import Presentation
from ..flags import add_flags, flag_values
from ..shared_flags import Files, add_out


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments on `parser`."""
    text = "a generated set, folders of images, or a table of trials"
    parser.add_argument("sources", nargs="+", action=Files, metavar="STIMULI", help=text)
    add_out(parser, None)
    add_flags(parser, Presentation)
    add_flags(parser, Reading, "reading the stimuli")


def execute(arguments: argparse.Namespace) -> None:
    """Write the page, and say how to use it, as the parsed `arguments` ask."""
    presentation = Presentation(**flag_values(arguments, Presentation))
    reading = Reading(**flag_values(arguments, Reading))
    saved = presentation.save(
        arguments.sources, arguments.out, reading, overwrite=arguments.overwrite
    )
    print(f"Open {saved.page} in a browser: it runs {saved.trials:,} trials, offline.")
    print(f"For PsychoPy's Builder, the same trials are in {saved.builder_conditions}")
    if saved.fit_command:
        print(f"To fit a model to the saved responses:\n  {saved.fit_command}")
