"""How closely the pointer model's spikes follow its rates, for the same subjects.

python benchmarks/agreement.py [SUBJECTS [NAME=VALUE]...]
"""

import sys

import spikecat
from spikecat.core.text import markdown_table


def main() -> None:
    subjects = int(sys.argv[1]) if sys.argv[1:] else 300
    settings = dict(argument.split("=") for argument in sys.argv[2:])
    for study in ("posner-keele", "regehr-brooks"):
        rate, spiking = (
            spikecat.run(study, "pointer", backend, subjects, controls=False, params=settings)
            for backend in ("rate", "spiking")
        )
        test = rate.trials["phase"] == "test"
        same = rate.trials["response"] == spiking.trials["response"]
        print(f"\n{study}: the same choice on {same[test].mean():.1%} of test trials\n")
        rows = []
        for row in rate.summary.assign(spikes=spiking.summary["model"]).itertuples():
            values = [f"{value:.3f}" for value in (row.human, row.model, row.spikes)]
            rows.append([row.condition, row.item, *values])
        rows.append(["RMSD", "", "", f"{rate.rmsd:.3f}", f"{spiking.rmsd:.3f}"])
        print(markdown_table(["Condition", "Item", "People", "Rates", "Spikes"], rows), flush=True)


if __name__ == "__main__":
    main()
