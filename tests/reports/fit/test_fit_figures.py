import pandas as pd

import spikecat


def test_few_peoples_trials_are_pooled_within_each_problem():
    right = [0] * 5 + [1] * 10 + [0] * 10
    category = [n % 2 for n in range(25)]
    trials = pd.DataFrame({"x": category, "category": category, "part": [1] * 15 + [2] * 10})
    trials["response"] = [c if ok else 1 - c for c, ok in zip(category, right, strict=True)]
    roles = {"features": "x", "category": "category", "response": "response", "problem": "part"}
    figure = spikecat.fit("gcm", trials, free=[], jobs=1, progress=False, **roles).plot()
    (people,) = (line for line in figure.axes[-1].lines if line.get_label() == "people")
    assert people.get_xydata().tolist() == [[5.5, 0.5], [13, 1], [20.5, 0]]
