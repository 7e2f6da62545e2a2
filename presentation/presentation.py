"""Builds the page, and its folder."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from ..core.errors import SpikecatError
from ..core.shell import quoted
from ..experiments.custom.material import Material, join
from ..experiments.custom.reading import Reading
from ..stimuli.colours import rgb
from ..stimuli.sets import StimulusSet
from ..storage.files import PathLike, write_text
from ..storage.folders import spare_inputs
from ..storage.own_tables import write_csv
from ..storage.replacing import staged
from .options import Options
from .pictures import Picture, load_pictures
from .psychopy import PICTURES, conditions, for_builder
from .script import Script, make_script, scaled_names

PAGE, CONDITIONS, BUILDER = "index.html", "conditions.csv", "conditions-builder.csv"
FORMAT_VERSION = 1
GROWTH_CRITERION = 0.8
"""The accuracy that Apostel & Rose (2021) suggest for doubling the set."""

Source = PathLike | StimulusSet


@dataclass(frozen=True)
class Saved:
    """What `Presentation.save` wrote."""

    page: Path
    """The HTML file to open in a browser."""
    conditions: Path
    """The same trials as a PsychoPy conditions file."""
    trials: int
    """How many trials a person can meet."""
    fit_command: str | None
    """Fits a model to the responses, where they will hold features."""

    @property
    def builder_conditions(self) -> Path:
        """The conditions again, under headers that PsychoPy's Builder accepts."""
        return self.conditions.with_name(BUILDER)


class Presentation(Options):
    """An experiment for a person: categorisation, habituation, dual choice or matching.

    A source is a `StimulusSet`, or the path of a saved set, of folders of images or of a table.
    """

    def page(self, source: Source | Sequence[Source], reading: Reading | None = None) -> str:
        """The whole experiment as one HTML page that needs no other file and no network.

        Args:
            source: The stimuli: one source, or a list of them with different names.
            reading: How to read tables and folders. The default finds the usual column names.
        """
        return self._html(*self._prepare(source, reading))

    def save(
        self,
        source: Source | Sequence[Source],
        folder: PathLike,
        reading: Reading | None = None,
        *,
        overwrite: bool = False,
    ) -> Saved:
        """Write the page, and a PsychoPy conditions file with its pictures.

        Args:
            source: The stimuli: one source, or a list of them with different names.
            folder: Where to write. It is made if need be.
            reading: How to read tables and folders. The default finds the usual column names.
            overwrite: Replace an experiment that `folder` already holds.
        """
        material, script, pictures = self._prepare(source, reading)
        html = self._html(material, script, pictures)
        folder, outputs = Path(folder), (PICTURES, CONDITIONS, BUILDER, PAGE)
        spare_inputs(folder, outputs, material.files)
        with staged(folder, outputs, overwrite=overwrite) as staging:
            (staging / PICTURES).mkdir()
            for picture in set(pictures.values()):
                (staging / PICTURES / picture.name).write_bytes(picture.data)
            table = conditions(script, pictures, self.layout)
            write_csv(staging / CONDITIONS, table)
            write_csv(staging / BUILDER, for_builder(table))
            write_text(staging / PAGE, html)
        command = self._fit_command(material, script)
        return Saved(folder / PAGE, folder / CONDITIONS, script.length(), command)

    def _prepare(
        self, source: Source | Sequence[Source], reading: Reading | None
    ) -> tuple[Material, Script, dict[int, Picture]]:
        sources = [source] if isinstance(source, str | os.PathLike | StimulusSet) else list(source)
        names = [
            str(place + 1) if isinstance(each, StimulusSet) else Path(each).resolve().stem
            for place, each in enumerate(sources)
        ]
        if not sources or len(set(names)) < len(names):
            raise SpikecatError("Give one source of stimuli, or several with different names.")
        read = (reading or Reading()).read
        material = join({name: read(each) for name, each in zip(names, sources, strict=True)})
        script = make_script(self, material)
        rows = [row for trial in script.trials for row in trial.rows]
        return material, script, load_pictures(material, rows)

    def _html(self, material: Material, script: Script, pictures: dict[int, Picture]) -> str:
        places = {picture: place for place, picture in enumerate(dict.fromkeys(pictures.values()))}
        widths = self._widths(material)
        table = script.table.astype(object).where(script.table.notna(), None)
        usual = 0.8 if self.task in ("categorisation", "match") else 0
        design: dict[str, Any] = {
            "version": FORMAT_VERSION,
            "task": self.task,
            "answers": [{"label": label, "key": key} for label, key in script.keys.items()],
            "nextKey": (self.keys or ("space",))[0].lower(),
            "timed": self.advance == "timed",
            "duration": 1000 * (self.duration or (2 if self.advance == "timed" else 0)),
            "pause": 1000 * self.pause,
            "feedback": 1000 * (usual if self.feedback is None else self.feedback),
            "criterion": self.criterion,
            "shuffle": self.order == "shuffled" or (self.order == "auto" and not material.sequence),
            "columns": list(table.columns),
            "trials": [
                {
                    "images": [places[pictures[row]] for row in trial.rows],
                    "widths": [widths[row] for row in trial.rows],
                    "problem": trial.problem,
                    "phase": trial.phase,
                    "block": trial.block,
                    "answer": trial.answer,
                    "values": values,
                }
                for trial, values in zip(script.trials, table.to_numpy().tolist(), strict=True)
            ],
            "images": [picture.uri for picture in places],
        }
        if self.task == "match":
            design["criterion"] = self.criterion or GROWTH_CRITERION
            design["matching"] = {"sample": 1000 * self.sample, "delay": 1000 * self.delay}
            for described, trial in zip(design["trials"], script.trials, strict=True):
                described["setSize"] = trial.set_size
        # Responses are stored under this, so that they never meet another design's trials.
        design["id"] = hashlib.sha256(json.dumps([self.title, design]).encode()).hexdigest()[:16]
        colour = rgb(self.background) if self.background else next(iter(places)).corner()
        loader = jinja2.PackageLoader(__package__ or "")
        return (
            jinja2.Environment(loader=loader, autoescape=True)
            .get_template("present.html")
            .render(
                title=self.title,
                instructions=script.instructions,
                design=design,
                layout=self.layout,
                background="#{:02x}{:02x}{:02x}".format(*colour),
                ink="#000" if np.dot(colour, (0.299, 0.587, 0.114)) > 120 else "#fff",
            )
        )

    def _widths(self, material: Material) -> list[float | None]:
        """Each row's true width in centimetres, if it has one."""
        if self.width_cm or "width_cm" not in material.variables:
            return [self.width_cm] * len(material.rows)
        widths = material.variables["width_cm"]
        if not pd.api.types.is_numeric_dtype(widths) or any(widths <= 0):
            raise SpikecatError("The column width_cm must hold positive numbers.")
        return [None if np.isnan(width) else width for width in widths.tolist()]

    def _fit_command(self, material: Material, script: Script) -> str | None:
        if self.task != "categorisation" or material.features.empty:
            return None
        words = ["--subject", "subject", "--features", ",".join(scaled_names(material))]
        words += ["--category", "category", "--response", "response"]
        if "problem" in script.table:
            words += ["--problem", "problem"]
        if any(trial.phase == "test" for trial in script.trials):
            words += ["--test", "phase=test"]
        return "spikecat fit gcm responses-*.csv " + quoted(words)
