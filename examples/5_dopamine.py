# %% [markdown]
# # 5. Dopamine and the striatum
#
# The memory of notebook 4 was told each answer. The striatum is told only whether it did well. Its
# synapses change by a *three-factor rule*: a synapse grows if its cortical neuron fired, its
# striatal neuron fired, and then dopamine rose above its baseline. If dopamine dips, it shrinks.
#
# Dopamine signals surprise, not reward: it follows the reward *less the reward that was predicted*.

# %%
import matplotlib.pyplot as plt
import nengo
import numpy as np

import spikecat

rewards = np.ones(120)
rewards[100] = -1
prediction, released = 0.0, []
for reward in rewards:
    error = reward - prediction
    prediction += 0.025 * error
    released.append(np.clip(0.2 + 0.8 * error, 0, 1))

plt.figure(figsize=(7, 3), layout="constrained")
plt.plot(released, ".-")
plt.axhline(0.2, color="grey", linestyle=":", label="baseline")
plt.gca().set(xlabel="Trial", ylabel="Dopamine", title="The same reward, and one disappointment")
plt.legend()
plt.show()

# %% [markdown]
# ## A spiking striatum
# `StriatumNetwork` attaches to any ensemble. Ours represents one of two stimuli, and stimulus 0
# calls for action 0. A trial has three parts: the stimulus settles, the network decides, and it
# gets its reward. The world outside the brain is one Nengo node.
#
# A striatal neuron counts as having fired only above its `nmda_threshold`. We set that high, so
# that credit goes mostly to the action that was taken.

# %%
TRIALS, SETTLE, DECIDE, STEPS = 80, 30, 110, 160  # a step is a millisecond
rng = np.random.default_rng(0)
stimuli = rng.integers(2, size=TRIALS)
urges = rng.normal(0, 0.12, (TRIALS, 2))  # noise makes it try both actions
votes = np.zeros((TRIALS, 2))


def world(t, action):
    trial, step = divmod(round(1000 * t) - 1, STEPS)
    settling, feedback = step < SETTLE, step >= DECIDE
    if not settling and not feedback:
        votes[trial] += action
    reward = 1 if votes[trial].argmax() == stimuli[trial] else -1
    seen = (2 * stimuli[trial] - 1) * (not feedback)
    return seen, *urges[trial], settling, settling or feedback, feedback, feedback * reward


plasticity = spikecat.Covis(nmda_threshold=0.1, depression=1)
with nengo.Network(seed=0) as network:
    cortex = nengo.Ensemble(40, 1, intercepts=nengo.dists.Uniform(0.1, 0.8), max_rates=[200] * 40)
    striatum = spikecat.StriatumNetwork(cortex, 2, plasticity, redundancy=20, seed=0)
    outside = nengo.Node(world, size_in=2, size_out=7)
    nengo.Connection(striatum.output, outside, synapse=0.002)
    nengo.Connection(outside[0], cortex, synapse=None)
    nengo.Connection(outside[1:3], striatum.background, synapse=None)
    for index, name in enumerate(("clear", "pause", "cue", "reward"), start=3):
        nengo.Connection(outside[index], getattr(striatum, name), synapse=None)
    probes = nengo.Probe(striatum.activation), nengo.Probe(striatum.dopamine.output)
with spikecat.Simulator(network, progress_bar=False) as simulator:
    simulator.run_steps(TRIALS * STEPS)

activation, dopamine = (simulator.data[probe].reshape(TRIALS, STEPS, -1) for probe in probes)
activation = activation[:, SETTLE:DECIDE].mean(axis=1)
trials, correct = np.arange(TRIALS), votes.argmax(axis=1) == stimuli

figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(7, 5), layout="constrained")
top.plot(activation[trials, stimuli], ".", label="for the right action")
top.plot(activation[trials, 1 - stimuli], ".", label="for the wrong one")
top.set_ylabel("Striatal activation")
top.legend()
for chosen, marker, label in ((correct, "C2.", "rewarded"), (~correct, "C3x", "not rewarded")):
    bottom.plot(trials[chosen], dopamine[chosen, -20:, 0].mean(axis=1), marker, label=label)
bottom.set(xlabel="Trial", ylabel="Dopamine at feedback")
bottom.legend()
plt.show()

# %% [markdown]
# Bursts strengthen the right synapses. As rewards become expected the bursts fade, and learning
# slows by itself.
#
# ## Turn the dopamine down
# Parkinson's disease destroys dopamine neurons. Here the model COVIS learns to sort eight figures,
# with its verbal rules switched off so that the striatum is on its own. Its equations are fast
# enough to run many subjects.

# %%
alone = {"preset": "paper", "verbal_system": False}
curves = {}
plt.figure(figsize=(6, 3.5), layout="constrained")
for lost in (0, 0.5, 0.8, 0.95):
    run = spikecat.run("shepard", "covis", conditions=["II"], dopamine_depletion=lost, **alone)
    curves[lost] = run.summary["model"]
    plt.plot(run.summary["block"], curves[lost], "o-", markersize=3, label=f"{lost:.0%}")
plt.gca().set(xlabel="Block of 16 trials", ylabel="Proportion of errors")
plt.legend(title="Dopamine lost", loc="center left", bbox_to_anchor=(1, 0.5))
plt.show()

# %% [markdown]
# ## Exercise
# 1. In `world`, reward the opposite action from trial 40 on. What does dopamine do? Does the
#    striatum change its mind, and does more `depression` help?
# 2. Switch `verbal_system` on, and compare the conditions `"I"` and `"VI"`. Which one still suffers
#    from the loss of dopamine? What would you predict for patients?
