# %% [markdown]
# # 9. Fitting against predicting
#
# A model's *fit* is how close it comes to the data that its parameters were tuned on. Its
# *prediction* is how close it comes to data that it never saw. Papers mostly report the first, and
# only the second tests a theory. Both are measured here as RMSD: the root mean square deviation
# from people's proportions.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import spikecat

# %% [markdown]
# ## More parameters always fit better
# Take people's errors on Shepard's Type IV, and a "theory" with nothing to say about learning: a
# polynomial. Fit it to the odd blocks, and let it predict the even ones.

# %%
people = spikecat.run("shepard", "prototype", subjects=1).summary.query("condition == 'IV'")
blocks, errors = people["block"].to_numpy(), people["human"].to_numpy()
seen = blocks % 2 == 1

curves = {n: np.polynomial.Polynomial.fit(blocks[seen], errors[seen], n - 1) for n in range(1, 9)}
misses = np.array([curve(blocks) - errors for curve in curves.values()])
fitted, predicted = (np.sqrt(np.mean(misses[:, part] ** 2, axis=1)) for part in (seen, ~seen))

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), layout="constrained")
left.plot(blocks[seen], errors[seen], "ko", label="seen")
left.plot(blocks[~seen], errors[~seen], "ko", fillstyle="none", label="not seen")
for count, colour in (4, "C2"), (8, "C3"):
    left.plot(*curves[count].linspace(domain=[1, 16]), colour, label=f"{count} parameters")
left.set(xlabel="Block", ylabel="Proportion of errors", ylim=(-0.1, 0.5))
right.plot(list(curves), fitted, "o-", label="fit")
right.plot(list(curves), predicted, "o-", label="prediction")
right.set(xlabel="Parameters", ylabel="RMSD")
left.legend()
right.legend()
plt.show()

# %% [markdown]
# ## Two theories that both fit
# Real theories are more modest than polynomials, but they bend too. `prototype` keeps the average
# of each category. `alcove` keeps every example, and learns what to attend to. Fit each to
# `rule-integration`, where people sorted striped patches by a straight boundary.

# %%
fits = {
    name: spikecat.fit(name, "rule-integration", subjects=10, evaluations=80)
    for name in ("prototype", "alcove")
}
print(*fits.values(), sep="\n\n")

# %% [markdown]
# ## Now hold the parameters still
# Both come close, and the prototypes closer. Are they the better theory? Take each model just as it
# was fitted, and give it two studies with problems that no straight boundary can solve.

# %%
roles = {"rule-integration": "fitted", "mack": "predicted", "shepard": "predicted"}
runs = {
    (name, study): spikecat.run(study, fit.model, subjects=30, seed=1)
    for name, fit in fits.items()
    for study in roles
}
scores = pd.Series({key: run.rmsd for key, run in runs.items()}).unstack(0).loc[list(roles)]
print(scores.round(3))

figure, panels = plt.subplots(1, 3, sharey=True, figsize=(9, 3.6), layout="constrained")
for panel, (study, role) in zip(panels, roles.items(), strict=True):
    panel.plot([0, 1], [0, 1], color="grey", linewidth=0.8)
    for name in fits:
        panel.plot("human", "model", ".", data=runs[name, study].summary, label=name)
    panel.set(title=f"{study}: {role}", xlabel="People", aspect="equal")
panels[0].set_ylabel("Model")
panels[0].legend()
plt.show()

# %% [markdown]
# A point on the diagonal is a result that the model got right. The better fit has made much the
# worse predictions. Even this test is kind to ALCOVE: its author knew Shepard's results, and our
# search began at values that were fitted to them. So spikecat says beside every score how many
# parameters were fitted and to what, and `spikecat scoreboard` keeps studies that no fit may see.

# %% [markdown]
# ## Exercise
# 1. Fit both to `"shepard"`, and predict the other two. Does the same model win? Which result
#    tells you more: that a model can fit a study, or that it cannot?
# 2. Fit `alcove` again with `seed=1` and `seed=2`. How much do its fit, its parameters and its
#    predictions change? Can six numbers pin down four parameters?
