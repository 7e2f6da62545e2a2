"""A visual system and a pointer memory, beside people in two classic studies.

After Figures 4 and 6 of Hunsberger, Blouw, Bergstra & Eliasmith (2013), A neural model of human
image categorization. Pass backend="spiking" to `run` for the same subjects in spikes.
"""

import matplotlib.pyplot as plt
import numpy as np

import spikecat

runs = {
    "Posner & Keele (1968)": spikecat.run("posner-keele", "pointer", subjects=100, controls=False),
    "Regehr & Brooks (1993)": spikecat.run("regehr-brooks", "pointer", controls=False),
}

figure, panels = plt.subplots(
    1, 2, sharey=True, figsize=(11, 3.8), width_ratios=(2, 4), layout="constrained"
)
for panel, (title, run) in zip(panels, runs.items(), strict=True):
    print(run, end="\n\n")
    cells = run.summary.dropna(subset="human")
    places = np.arange(len(cells))
    interval = [cells["model"] - cells["ci_low"], cells["ci_high"] - cells["model"]]
    panel.bar(places - 0.2, cells["human"], 0.4, color="0.35", label="people")
    panel.bar(places + 0.2, cells["model"], 0.4, yerr=interval, label="model, with 95% interval")
    panel.set_xticks(places, (cells["item"] + "\n" + cells["condition"]).str.removesuffix("\nall"))
    panel.set_title(f"{title}: RMSD {run.rmsd:.3f}")
preset = run.info["preset"]
note = f"Fitted to {' and '.join(preset['fitted_to'])}: {', '.join(preset['free'])}"
figure.supxlabel(note, fontsize="small")
panels[0].set_ylabel("Proportion of errors")
panels[0].legend()
figure.savefig("hunsberger_2013.png", dpi=150)
print("Wrote hunsberger_2013.png")
