"""Silence striatal neurons, and see what the verbal system can still do alone.

Usage: python striatal_lesion.py [BACKEND] [SUBJECTS]
"""

import sys

import spikecat

backend = sys.argv[1] if len(sys.argv) > 1 else "spiking"
subjects = int(sys.argv[2]) if len(sys.argv) > 2 else 20

print("Neurons silenced | errors in Type I | in Type VI | verbal answers in Type VI")
for share in (0, 0.5, 1):
    trials = spikecat.run(
        "shepard",
        "covis",
        backend,
        subjects,
        conditions=["I", "VI"],
        preset="fitted",
        striatal_lesion=share,
    ).trials
    errors = 1 - trials.groupby("condition")["correct"].mean()
    verbal = (trials.query("condition == 'VI'")["system"] == "verbal").mean()
    print(f"{share:16.0%} | {errors['I']:16.3f} | {errors['VI']:10.3f} | {verbal:25.0%}")
