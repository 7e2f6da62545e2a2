"""Delay the feedback, so that synapses' eligibility traces fade before dopamine arrives.

Usage: python delayed_feedback.py [BACKEND] [SUBJECTS]

In spikes every millisecond of the delay is simulated, so long delays take the longest.
"""

import sys

import spikecat

backend = sys.argv[1] if len(sys.argv) > 1 else "spiking"
subjects = int(sys.argv[2]) if len(sys.argv) > 2 else 20

print("Delay (s) | errors in Type I | in Type VI")
for seconds in (0, 0.5, 2):
    run = spikecat.run(
        "shepard",
        "covis",
        backend,
        subjects,
        conditions=["I", "VI"],
        preset="fitted",
        feedback_delay=seconds,
    )
    errors = run.summary.groupby("condition")["model"].mean()
    print(f"{seconds:9.1f} | {errors['I']:16.3f} | {errors['VI']:10.3f}")
