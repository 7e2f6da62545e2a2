"""AARM moves its attention when the rule changes, in the task of Mack, Love & Preston (2016).

After Figure 2 of Weichart, Evans, Galdo, Bahg & Turner (2022), Distributed neural systems support
flexible attention updating during category learning. They fitted each person; here all subjects
share one set of parameters.
"""

import matplotlib.pyplot as plt

import spikecat

run = spikecat.run("mack", "aarm", subjects=100)
print(run)

figure, grid = plt.subplots(
    3, 2, sharex=True, sharey="row", figsize=(10, 6.5), layout="constrained"
)
for (order, trials), panels in zip(run.trials.groupby("condition"), grid.T, strict=True):
    gradient, attention, accuracy = panels
    by_trial = trials.groupby("trial")
    gradient.plot(by_trial["gradient"].median(), linewidth=1)
    gradient.set_title("Types " + order.replace("-", ", then "))
    for number, part, style in ((1, "legs", "C1"), (2, "antennae", "C2"), (3, "mouth", "C4--")):
        attention.plot(by_trial[f"attention_{number}"].median(), style, label=part)
    people = by_trial[["type", "run"]].first().reset_index().merge(run.summary)
    accuracy.plot(by_trial["correct"].mean(), linewidth=1, label="model")
    accuracy.plot(people["trial"], people["human"], "k", label="people, by run")
    accuracy.set_xlabel("Trial")
    for panel in panels:
        for change in people.drop_duplicates("type")["trial"][1:]:
            panel.axvline(change - 0.5, color="grey", linestyle=":")
for panel, label in zip(grid[:, 0], ("Gradient", "Attention", "Accuracy"), strict=True):
    panel.set_ylabel(label)
grid[1, 0].legend()
grid[2, 1].legend(loc="lower right")
figure.savefig("weichart_2022.png", dpi=150)
print("Wrote weichart_2022.png")
