# %% [markdown]
# # 6. Your own model and experiment
#
# A theory earns its keep on an experiment that could refute it. Here you write one of each, outside
# the package, and run them against the built-in models.

# %%
from typing import ClassVar

import matplotlib.pyplot as plt
import numpy as np
from pydantic import Field

import spikecat

# %% [markdown]
# ## A model
# A *model* holds parameters, and makes one *learner* a subject. Ours keeps a prototype of each
# category, and picks the nearest. It draws its random numbers from the context, so that a seed
# repeats a run exactly.


# %%
class Prototypes(spikecat.Model):
    """Chooses the category whose average member is nearest."""

    name: ClassVar[str] = "prototypes"
    needs: ClassVar[tuple[str, ...]] = ("features",)

    rate: float = Field(default=0.1, gt=0, le=1, description="How far a prototype moves.")
    noise: float = Field(default=0.05, ge=0, description="SD of the noise on each distance.")

    def learner(self, task, context):
        return PrototypeLearner(self, task, context.stream("decisions"))


class PrototypeLearner(spikecat.Learner):
    def __init__(self, model, task, rng):
        super().__init__(task)
        self.model, self.rng = model, rng
        self.prototypes = np.full((len(task.categories), task.features.shape[1]), 0.5)

    def respond(self, stimulus):
        distances = np.linalg.norm(self.prototypes - stimulus.features, axis=1)
        return int(np.argmin(self.rng.normal(distances, self.model.noise)))

    def learn(self, stimulus, category):
        error = stimulus.features - self.prototypes[category]
        self.prototypes[category] += self.model.rate * error


# %% [markdown]
# ## An experiment
# An *experiment* lists its items, and yields blocks of trials. In ours, the stimuli are four clouds
# of points. In one condition a line can separate the categories. In the other they lie crosswise,
# so that both have the same average.

# %%
CORNERS = np.array([(0.2, 0.2), (0.2, 0.8), (0.8, 0.2), (0.8, 0.8)])
ANSWERS = {"side by side": "AABB", "crosswise": "ABBA"}


class Clouds(spikecat.Experiment):
    """Sort four clouds of points into two categories."""

    name: ClassVar[str] = "clouds"
    blocks: int = Field(default=8, ge=1, description="Passes over the 16 points.")

    def conditions(self):
        return tuple(ANSWERS)

    def categories(self):
        return ("A", "B")

    def items(self, subject):
        points = subject.stream("stimuli").normal(np.tile(CORNERS, (4, 1)), 0.06)
        answers = ANSWERS[subject.condition] * 4
        return [
            spikecat.Item(f"point-{n}", spikecat.Stimulus(features=point), answers[n])
            for n, point in enumerate(points)
        ]

    def schedule(self, subject, items):
        rng = subject.stream("order")
        for number in range(1, self.blocks + 1):
            yield spikecat.Block(rng.permutation(len(items)), number=number)

    def cells(self):  # one point of the summary for each of these
        return ("condition", "block")

    def scored(self, trials):
        return trials.assign(value=1 - trials["correct"].astype(float))

    def claims(self, values):
        return {"Crosswise categories are learned": values["crosswise", self.blocks] < 0.25}


figure, panels = plt.subplots(1, 2, figsize=(6, 3.2), layout="constrained")
for number, panel in enumerate(panels, start=1):
    subject = Clouds().subject(seed=0, number=number)
    for item in Clouds().items(subject):
        panel.plot(*item.stimulus.features, {"A": "C0o", "B": "C1s"}[item.category])
    panel.set(title=subject.condition, xlim=(0, 1), ylim=(0, 1), aspect="equal")
plt.show()

# %% [markdown]
# ## The test
# Yours go wherever a built-in name would. Set your model against `gcm`, which stores every example.

# %%
runs = {
    "prototypes": spikecat.run(Clouds(), Prototypes(), jobs=1),
    "exemplars (gcm)": spikecat.run(Clouds(), "gcm", initial_attention=6, jobs=1),
}

figure, panels = plt.subplots(1, 2, sharey=True, figsize=(8, 3.2), layout="constrained")
for name, run in runs.items():
    print(name, run.claims)
    for panel, condition in zip(panels, ANSWERS, strict=True):
        cells = run.summary[run.summary["condition"] == condition]
        panel.plot(cells["block"], cells["model"], "o-", label=name)
        panel.fill_between(cells["block"], cells["ci_low"], cells["ci_high"], alpha=0.2)
        panel.set(title=condition, xlabel="Block")
panels[0].set_ylabel("Proportion of errors")
panels[0].legend()
plt.show()

# %% [markdown]
# Prototypes cannot learn the crosswise categories. Can people? Shepard's Type II has that very
# structure, and your model can take the study as it stands.

# %%
shepard = spikecat.run("shepard", Prototypes(), subjects=10, jobs=1)
print(shepard)

# %% [markdown]
# ## Exercise
# 1. Rescue the model: when it errs, let it start a new prototype at that stimulus. Does it now pass
#    both studies? You have reinvented the heart of SUSTAIN, so compare it with `"sustain"`.
# 2. Add a block with `phase="test"`, of new points between the clouds. Where do the two models
#    disagree most? That is the experiment to run on people.
