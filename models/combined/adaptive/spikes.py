"""Takes the spiking network of the design `adaptive` through a trial."""

from functools import lru_cache
from typing import Any

import numpy as np

from ....core.records import Task
from ....memory.network import LAG
from ...backends.circuit import DT, steps_in
from ...backends.outputs import Outputs, joined, rasters, smoothed
from ...backends.start import start
from ...base import Context
from ..parameters import CombinedParameters
from ..systems import MEMORY, STRIATUM, VERBAL
from .equations import ADAPTATION, DEADLINE, SETTLE, VOTE, corrected, eligibility
from .executive import close_trial, feature_pattern, give_response, open_trial
from .learner import AdaptiveLearner
from .network import TEACH, AdaptiveCircuit

FIRST_GLANCE, GLANCE = 0.05, 0.01
"""Seconds of racing until the first look at the thalamus, and between later ones."""
RELEASED = 0.5
"""The thalamic output that makes a response."""
OVERTIME = 0.1
"""Seconds after the deadline in which the basal ganglia may still settle on the leader."""
ADAPT = 0.015
"""The cortex adapts in these last seconds of teaching, too late to change what is taught."""
ARRIVAL = 0.3
"""Subjects wait up to so many seconds before their first trial, and so meet other spikes."""
RETINAS = 256
"""So many images are kept as the retina gives them, since most are shown again."""


class SpikingLearner(AdaptiveLearner):
    """One subject, on any spiking backend. The executive stays symbolic, and gives some inputs.

    Args:
        model: The parameters.
        task: The categories, and every stimulus that the subject may meet.
        context: The subject's random numbers and backend.
    """

    def __init__(self, model: CombinedParameters, task: Task, context: Context) -> None:
        super().__init__(model, task, context)
        categories = len(task.categories)
        wiring: Any = model  # frozen, and so hashable, which pyright cannot see
        self.simulation = start(context, AdaptiveCircuit, wiring, categories, task.has_images)
        self.simulation.run(ARRIVAL * context.stream("arrival").random(), threshold=1)
        self._retina = None if self.view is None else lru_cache(RETINAS)(self.view.retina)
        self._held: dict[str, Any] = {}
        self._parts: list[Outputs] = []
        self._shown: list[Outputs] = []

    def decide(self, trial: np.void, stimulus: int) -> None:
        mind = self.mind
        open_trial(trial, mind, self.features[stimulus])
        says = VOTE * mind.says
        self._held = {
            "stimulus": self._stimulus(stimulus),
            "vote": says[VERBAL] * mind.evidence[VERBAL],
            "memory_trust": says[MEMORY],
            "striatum_trust": says[STRIATUM],
            "threshold": trial["threshold"],
        }
        self._parts = []
        self._run(SETTLE)
        response, racing = self._race()
        mind.evidence[MEMORY] = joined(self._parts[1:], "evidence").mean(axis=0)
        mind.evidence[STRIATUM] = joined(self._parts[1:], "values").mean(axis=0)
        give_response(trial, mind, response, SETTLE + racing)

    def review(self, trial: np.void, stimulus: int, category: int, delay: float) -> None:
        p, one_hot = self.mind.p, np.eye(len(self.task.categories))
        action, count = one_hot[trial["response"]], len(one_hot)
        reward = 1 if trial["response"] == category else -1
        told = {"category": one_hot[category], "action": action, "reward": reward}
        # Dopamine fades as the value is corrected, so the striatum takes the rate itself.
        rate = p["learning_rate"] * trial["clarity"]
        forgetting = p["forgetting"] * trial["clarity"]
        self._run(LAG, **told)
        rates = {
            "tag": action * rate * eligibility(delay, p) / TEACH,
            "forgetting": forgetting / TEACH,
        }
        adapting = {} if self.view is None else {"adapting": ADAPTATION / ADAPT}
        teaching = {"plasticity": corrected(rate), **told, **rates}
        trial["dopamine"] = self._run(TEACH - ADAPT, **teaching)["dopamine"].mean()
        self._run(ADAPT, **teaching, **adapting)
        trial["stored"] = 1 - self.mind.evidence[MEMORY, category] * count / (count - 1)
        close_trial(trial, self.mind, self.features[stimulus], category, self.rule_rng)
        self._shown = self._parts

    def recording(self) -> dict[str, np.ndarray]:
        if not (parts := self._shown or self._parts):
            return {}
        return rasters(parts) | {
            "trace/race": smoothed(parts, "race"),
            "legend/race": np.array(self.task.categories),
            "trace/dopamine released": smoothed(parts, "dopamine"),
            "caption": np.array(
                f"on its last trial with feedback. The race starts at {SETTLE * 1000:.0f} ms, and "
                "feedback follows the thalamus's choice"
            ),
        }

    def _stimulus(self, index: int) -> np.ndarray:
        if self._retina is not None:
            return self._retina(self.task.stimuli[index])
        pattern = np.zeros(len(self.frame.axes))
        feature_pattern(self.mind, pattern)
        return pattern @ self.frame.axes

    def _race(self) -> tuple[int, float]:
        """The first action that the thalamus releases, and the seconds that it took."""
        raced, last = 0, steps_in(DEADLINE + OVERTIME)
        while raced < last:
            hurry = {"threshold": 0} if raced >= steps_in(DEADLINE) else {}
            thalamus = self._run(GLANCE if raced else FIRST_GLANCE, go=1, **hurry)["thalamus"]
            if (released := np.flatnonzero(thalamus.max(axis=1) > RELEASED)).size:
                return int(thalamus[released[0]].argmax()), (raced + released[0] + 1) * DT
            raced += len(thalamus)
        return int(joined(self._parts[1:], "thalamus").sum(axis=0).argmax()), DEADLINE + OVERTIME

    def _run(self, seconds: float, **inputs: Any) -> Outputs:
        self._parts.append(self.simulation.run(seconds, **self._held | inputs))
        return self._parts[-1]
