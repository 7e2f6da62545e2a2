"""The two ways in which an image study can train its subjects."""

from typing import Literal

from pydantic import Field

from .base import Experiment, Subject


class StudyOrFeedback(Experiment):
    """An experiment that people learned from feedback, and some models from labelled examples."""

    training: Literal["auto", "study", "feedback"] = Field(
        default="auto",
        description="study: one pass over labelled examples; feedback: the people's own protocol; "
        "auto: whichever the model was designed for.",
    )

    def only_studies(self, subject: Subject) -> bool:
        """Whether `subject` studies labelled examples once, and does not learn from feedback."""
        return subject.studies if self.training == "auto" else self.training == "study"
