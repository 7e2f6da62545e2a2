"""One subject of the design `adaptive`: what rates and spikes share."""

from abc import abstractmethod

import numpy as np

from ....core.records import NONE, Answers, Stimulus, Task, Trials
from ...base import Context, Learner, believed, is_guess
from ..parameters import CombinedParameters
from ..systems import MEMORY, STRIATUM, SYSTEMS, VERBAL
from .coordinates import frame_of
from .dimensions import rule_features
from .executive import TRIAL, Executive, new_executive
from .parameters import Traits, draw_traits
from .rules import rule_names

MAX_ATTENTION_COLUMNS = 16


class AdaptiveLearner(Learner):
    """Turns blocks and single trials into calls of `take`.

    Args:
        model: The parameters.
        task: The categories, and every stimulus that the subject may meet.
        context: The subject's random numbers and backend.
    """

    def __init__(self, model: CombinedParameters, task: Task, context: Context) -> None:
        super().__init__(task)
        self.model, self.frame = model, frame_of(model, task)
        self.view = model.view(task) if task.has_images else None
        self.features = rule_features(model, task)
        self.mind = self._new_mind(draw_traits(model, context.stream("traits")))
        self.rule_rng = context.stream("verbal")
        self._trial, self._attention = self._blank(1)
        self._answered: Stimulus | None = None

    @abstractmethod
    def decide(self, trial: np.void, stimulus: int) -> None:
        """Fill in a trial, up to the response.

        Args:
            trial: The `TRIAL` to fill in.
            stimulus: Its index in the task.
        """

    @abstractmethod
    def review(self, trial: np.void, stimulus: int, category: int, delay: float) -> None:
        """Learn from feedback, and fill in the rest.

        Args:
            trial: The `TRIAL` that `decide` began.
            stimulus: Its index in the task.
            category: The answer to learn.
            delay: Seconds from the response to the feedback.
        """

    def take(self, block: Trials, trials: np.ndarray, attention: np.ndarray) -> None:
        """Take a block's trials in turn.

        Args:
            block: With a lot for each trial: NaN where the feedback names the answer.
            trials: A `TRIAL` to fill in for each.
            attention: Receives each trial's attention, if it has columns.
        """
        for index, (trial, stimulus) in enumerate(zip(trials, block.order, strict=True)):
            self.decide(trial, stimulus)
            attention[index] = self.mind.attention[: attention.shape[1]]
            if (answer := block.feedback[index]) != NONE:
                count = len(self.task.categories)
                category = believed(answer, trial["response"], block.lots[index], count)
                trial["guessed"] = is_guess(answer, trial["response"], block.lots[index], count)
                self.review(trial, stimulus, category, block.delay[index])

    def take_block(self, trials: Trials) -> Answers:
        """If no response is asked for, or the label comes first, it guesses in silence."""
        count = len(trials.order)
        lots = trials.lots if trials.right_or_wrong else np.full(count, np.nan)
        block = Trials(trials.order, trials.feedback, True, trials.delay, False, False, lots)
        taken, attention = self._blank(count)
        self.take(block, taken, attention)
        given = trials.label_first & (trials.feedback != NONE)
        taken["time"][given | (not trials.ask)] = np.nan
        responses = np.where(given, trials.feedback, taken["response"])
        columns = self._columns(taken, attention)
        return Answers(responses if trials.ask else np.full(count, NONE), columns)

    def run(self, order: np.ndarray, feedback: np.ndarray, ask: bool) -> Answers:
        order, feedback = (np.asarray(each, np.int64) for each in (order, feedback))
        none = np.zeros(len(order))
        return self.take_block(Trials(order, feedback, ask, none, False, False, none))

    def respond(self, stimulus: Stimulus) -> int:
        self._answered = stimulus
        self.decide(self._trial[0], self.task.stimuli.index(stimulus))
        self._attention[0] = self.mind.attention[: self._attention.shape[1]]
        return int(self._trial["response"][0])

    def learn(self, stimulus: Stimulus, category: int) -> None:
        silent = self._answered is not stimulus
        if silent:
            self.respond(stimulus)
        self._answered = None
        self.review(self._trial[0], self.task.stimuli.index(stimulus), category, 0.0)
        if silent:
            self._trial["time"] = np.nan

    def new_problem(self) -> None:
        """Rules, records and attention start afresh. The synapses keep what they have learned."""
        self.mind = self._new_mind(self.mind.p)

    def notes(self) -> dict[str, float | str]:
        self._answered = None
        columns = self._columns(self._trial, self._attention)
        return {name: column[0] for name, column in columns.items()}

    def _new_mind(self, p: Traits) -> Executive:
        return new_executive(self.task, self.features.shape[1], p)

    def _blank(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        features = self.features.shape[1]
        columns = features if features <= MAX_ATTENTION_COLUMNS else 0
        return np.zeros(count, TRIAL), np.zeros((count, columns))

    def _columns(self, trials: np.ndarray, attention: np.ndarray) -> dict[str, np.ndarray]:
        trusts = trials["trusts"].round(4)
        columns = {
            "rt_ms": (1000 * trials["time"]).round(),
            "system": np.append(SYSTEMS, "none")[trials["system"]],
            "trust": trusts[:, VERBAL],
            "memory_trust": trusts[:, MEMORY],
            "striatum_trust": trusts[:, STRIATUM],
            "stored": trials["stored"].round(4),
            "dopamine": trials["dopamine"].round(4),
        }
        if self.model.verbal_system and self.features.shape[1]:
            columns["rule"] = rule_names(trials["first"], trials["second"])
        shares = (attention**2).round(4).T
        return columns | {f"attention_{n}": share for n, share in enumerate(shares, start=1)}
