"""Lose dopamine, as in Parkinson's disease: which of Shepard's types suffers?

Usage: python dopamine_depletion.py [BACKEND] [SUBJECTS]
"""

import sys

import spikecat

backend = sys.argv[1] if len(sys.argv) > 1 else "spiking"
subjects = int(sys.argv[2]) if len(sys.argv) > 2 else 20

print("Dopamine lost | errors in Type I | in Type VI")
for lost in (0, 0.5, 0.9):
    run = spikecat.run(
        "shepard",
        "covis",
        backend,
        subjects,
        conditions=["I", "VI"],
        preset="fitted",
        dopamine_depletion=lost,
    )
    errors = run.summary.groupby("condition")["model"].mean()
    print(f"{lost:13.0%} | {errors['I']:16.3f} | {errors['VI']:10.3f}")
