"""COVIS learns the six category types of Shepard, Hovland & Jenkins (1961), beside people.

After Figure 2 of Edmunds & Wills (2016), Modeling category learning using a dual-system approach,
with the parameters of their Table 1.
"""

import matplotlib.pyplot as plt

import spikecat

run = spikecat.run("shepard", "covis", subjects=300, preset="paper")
print(run)

figure, (people, model) = plt.subplots(1, 2, sharey=True, figsize=(9, 3.8), layout="constrained")
for kind, cells in run.summary.groupby("condition", sort=False):
    people.plot(cells["block"], cells["human"], "o-", markersize=3)
    model.plot(cells["block"], cells["model"], "o-", markersize=3, label=kind)
people.set(title="People (Nosofsky et al., 1994)", xlabel="Block", ylabel="Proportion of errors")
model.set(title="COVIS, with the paper's parameters", xlabel="Block")
model.legend(title="Type", ncols=2)
figure.savefig("edmunds_2016.png", dpi=150)
print("Wrote edmunds_2016.png")
