"""Timing tables are read as a fit's trials are."""

import pandas as pd

from spikecat.analysis.fmri.options import Timing
from spikecat.analysis.fmri.timing import scanner_runs


def test_usual_names_missing_values_ranges_and_side_files(tmp_path):
    trials = pd.DataFrame({"subject": ["7", "7", "8", "8"], "phase": ["train", "test"] * 2})
    rows = [
        "subj,trial,onset,feedback_onset",
        "7,0,1,2",
        "7,1,4,6",
        "7,2,9,-",
        "8,2,8,-",
        "8,1,3,5",
    ]
    (tmp_path / "times.csv").write_text("\n".join(rows))
    (tmp_path / "ages.csv").write_text("subj,age\n7,20\n")
    runs, notes = scanner_runs(trials, tmp_path, Timing(missing="-", where="trial>=1"))
    assert {run.subject: run.trials["onset"].tolist() for run in runs} == {"7": [4, 9], "8": [3, 8]}
    assert "ages.csv" in notes[0]
    assert "Sorted the timing by its column 'trial' for 8." in notes
