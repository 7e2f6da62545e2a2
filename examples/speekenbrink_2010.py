"""Weather prediction in Parkinson's disease, beside COVIS with less and less dopamine.

Nothing is fitted here. The patients were tested off and on their medicine, and did no better on it.
"""

import matplotlib.pyplot as plt

import spikecat
from spikecat.experiments.weather import PATIENTS

blocks = [1, 2, 3, 4]
runs = {
    lost: spikecat.run("weather", "covis", subjects=200, dopamine_depletion=lost)
    for lost in (0, 0.5, 0.9)
}

figure, (people, model) = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True, layout="constrained")
people.plot(blocks, runs[0].summary["human"], "o-", label="controls")
for medicine, shares in PATIENTS.items():
    people.plot(blocks, shares, "o-", label=f"patients {medicine} medicine")
for lost, run in runs.items():
    model.plot(blocks, run.summary["model"], "o-", label=f"{lost:.0%} of dopamine lost")

people.set(title="Speekenbrink et al. (2010)", ylabel="Choices of the likelier outcome")
model.set(title="COVIS")
for axes in (people, model):
    axes.set(xlabel="Block of 50 trials", xticks=blocks, ylim=(0.5, 1))
    axes.legend(frameon=False)
figure.savefig("speekenbrink_2010.png", dpi=150)
