"""The network `sparse_recurrent` of networks.py in Brian 2's C++ standalone mode.

recurrent.py runs this file, in any Python that has Brian 2 and a C++ compiler. Brian computes in
float32 on one thread, with its default flags (-O3 -ffast-math -march=native). For each line of its
input, it simulates the network again and prints the time and the firing rate.
"""

import importlib
import json
import sys
from typing import Any

import numpy as np

EQUATIONS = """
dv/dt = (bias + current - v) / (20 * ms) : 1 (unless refractory)
dcurrent/dt = -current / tau_synapse : 1
bias : 1 (constant)
fired : integer
"""


def main(wiring_file: str, folder: str, steps: int) -> None:
    brian: Any = importlib.import_module("brian2")
    wiring = np.load(wiring_file)
    tau, dt = float(wiring["tau_synapse"]), 0.001
    brian.prefs.core.default_float_dtype = np.float32
    brian.prefs.devices.cpp_standalone.extra_make_args_unix = []
    brian.set_device("cpp_standalone", directory=folder, with_output=False)
    brian.defaultclock.dt = dt * brian.second

    neurons = brian.NeuronGroup(
        len(wiring["bias"]),
        EQUATIONS,
        threshold="v > 1",
        reset="v = 0; fired += 1",
        refractory=2 * brian.ms,
        method="exact",
        namespace={"tau_synapse": tau * brian.second},
    )
    neurons.bias, neurons.v = wiring["bias"], wiring["voltage"]
    synapses = brian.Synapses(neurons, neurons, "w : 1 (constant)", on_pre="current += w")
    synapses.connect(i=wiring["sources"], j=wiring["targets"])
    synapses.w = wiring["weights"] / tau  # a spike in Nengo delivers a charge of its weight
    brian.Network(neurons, synapses).run(steps * dt * brian.second)
    rate = float(np.mean(neurons.fired[:])) / (steps * dt)
    for _ in sys.stdin:
        brian.device.run(with_output=False)
        print(json.dumps({"step": brian.device._last_run_time / steps, "rate": rate}), flush=True)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
