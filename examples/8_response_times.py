# %% [markdown]
# # 8. Response times
#
# People take longer over a close call. In spikecat's spiking models nobody programs that: a choice
# is a *race*. Each category has a population of neurons that adds up its evidence and inhibits the
# others. The first to reach a threshold gives the answer, and that moment is the response time.

# %%
import matplotlib.pyplot as plt
import nengo
import numpy as np

import spikecat

THRESHOLD = 0.7
REST, TRIAL = 50, 600  # steps of 1 ms: a rest clears the last race


def race(advantages, noise=0.0):
    """The two levels at each step of each trial. Category 0 has the advantage in evidence."""
    rng = np.random.default_rng(0)
    evidence = rng.normal(0, noise, (len(advantages), REST + TRIAL, 2))
    evidence[..., 0] += np.reshape(advantages, (-1, 1))
    going = np.arange(REST + TRIAL) >= REST
    with nengo.Network(seed=0) as network:
        choice = spikecat.ChoiceNetwork(categories=2)
        for values, target in (evidence.reshape(-1, 2), choice.evidence), (going, choice.go):
            source = nengo.Node(nengo.processes.PresentInput(values.astype(float), 0.001))
            nengo.Connection(source, target, synapse=None)
        probe = nengo.Probe(choice.output, synapse=0.01)
    with spikecat.Simulator(network, progress_bar=False) as simulator:
        simulator.run_steps(len(advantages) * (REST + TRIAL))
    return simulator.data[probe].reshape(len(advantages), -1, 2)[:, REST:]


figure, panels = plt.subplots(1, 3, sharey=True, figsize=(9, 2.8), layout="constrained")
for panel, advantage in zip(panels, (1.0, 0.2, 0.02), strict=True):
    panel.plot(race([advantage])[0, :400], label=["Category 0", "Category 1"])
    panel.axhline(THRESHOLD, color="grey", linestyle=":")
    panel.set(title=f"Advantage {advantage}", xlabel="Time (ms)")
panels[0].set_ylabel("Level")
panels[0].legend()
plt.show()

# %% [markdown]
# ## Many races
# Make the evidence flicker, as a memory's does, and the weaker side sometimes wins. One mechanism
# now gives both of an experiment's measures: as the advantage grows, answers get faster and more
# often right. The times also have the long tail that people's do.


# %%
def decide(levels, threshold):
    """For each trial, whether category 0 won, and after how many ms. A tie ends at the last."""
    reached = levels.max(axis=2) > threshold
    times = np.where(reached.any(axis=1), reached.argmax(axis=1), TRIAL - 1)
    return levels[np.arange(len(levels)), times].argmax(axis=1) == 0, times


advantages = np.array([0.1, 0.2, 0.4, 0.8])
levels = race(advantages.repeat(80), noise=1.5)
right, times = (each.reshape(4, -1) for each in decide(levels, THRESHOLD))

figure, panels = plt.subplots(1, 3, figsize=(9, 2.8), layout="constrained")
panels[0].plot(advantages, right.mean(axis=1), "o-")
panels[0].set(xlabel="Advantage", ylabel="Proportion right")
panels[1].plot(advantages, np.median(times, axis=1), "o-")
panels[1].set(xlabel="Advantage", ylabel="Median time (ms)")
panels[2].hist(times[:2].ravel(), bins=20)
panels[2].set(xlabel="Time of a close call (ms)", ylabel="Trials")
plt.show()

# %% [markdown]
# ## Speed against accuracy
# Tell people to hurry, and they make more errors. In a race, hurrying is a lower threshold. Read
# the very same races at several.

# %%
thresholds = [0.1, 0.2, 0.3, 0.5, 0.7]
accuracy, slowness = np.array([np.mean(decide(levels, each), axis=1) for each in thresholds]).T

plt.figure(figsize=(5, 3), layout="constrained")
plt.plot(slowness, accuracy, "o-")
for threshold, *place in zip(thresholds, slowness, accuracy, strict=True):
    plt.annotate(threshold, place, xytext=(4, -11), textcoords="offset points")
plt.gca().set(xlabel="Mean time (ms)", ylabel="Proportion right", title="Five thresholds")
plt.margins(0.1)
plt.show()

# %% [markdown]
# ## Exercise
# 1. Are the errors faster or slower than the right answers at one advantage? Now give each trial
#    its own advantage, drawn around the mean. People's errors are slow when they take care.
# 2. Race four categories. Does the time grow with their number, as Hick's law says of people?
