import json

import pytest

from spikecat.experiments import EXPERIMENTS
from spikecat.models import MODELS

SMALL = ("run", "posner-keele", "--subjects", 2)


def test_a_run_prints_model_beside_people_and_never_overwrites(cli, tmp_path):
    status, output, _ = cli(*SMALL, "--set", "lapse=0.2", "--set", "blur=2")
    assert status == 0
    assert all(word in output for word in ("people", "pixels", "untrained", "0.383", "RMSD"))
    assert "then changed: lapse" in output
    folder = tmp_path / "runs" / "posner-keele-pointer-rate"
    info = json.loads((folder / "run.json").read_text("utf-8"))
    assert (info["model_parameters"]["lapse"], info["experiment_parameters"]["blur"]) == (0.2, 2)
    assert len(info["hashes"]["weights"]) == 64
    assert "://" not in (folder / "report.html").read_text("utf-8")
    assert "pointer-rate-2/report.html" in cli(*SMALL, "--no-controls")[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "posner-keel"], "Did you mean 'posner-keele'"),
        (["run", "missing/trials.csv"], "no file or folder"),
        ([*SMALL, "--model", "pointr"], "Did you mean 'pointer'"),
        ([*SMALL, "--model", "gcm", "--backend", "nengo"], "run this: pointer, covis, combined"),
        ([*SMALL, "--backend", "spikes"], "Unknown backend"),
        (["run", "shepard", "--model", "gcm", "--backend", "nengo"], "It runs on: rate"),
        ([*SMALL, "--set", "laps=1"], "Did you mean 'lapse'"),
        ([*SMALL, "--set", "lapse=2"], "less than or equal to 1"),
        ([*SMALL, "--set", "lapse"], "NAME=VALUE"),
        ([*SMALL, "--set", "preset=best"], "Choose from: paper, benchmark, fitted"),
        ([*SMALL, "--set", "weights=none.npz"], "Cannot read none.npz"),
        ([*SMALL, "--subjects", 0], "from 1 to 100,000"),
        ([*SMALL, "--seed", -1], "seed must be"),
        ([*SMALL, "--jobs", 0], "jobs must be"),
        ([*SMALL, "--conditions", "I"], "Unknown condition"),
        ([*SMALL, "--out", "file/below"], "Cannot write to the folder"),
        (["list", "nothing"], "Unknown experiment or model"),
    ],
)
def test_a_mistake_is_named_before_any_work(cli, tmp_path, arguments, message):
    (tmp_path / "file").touch()
    status, _, errors = cli(*arguments)
    assert status == 2
    assert message in errors
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


@pytest.mark.parametrize("name", [*EXPERIMENTS, *MODELS])
def test_list_describes_everything(cli, name):
    record = EXPERIMENTS[name] if name in EXPERIMENTS else MODELS[name]
    assert record.name == name
    assert f"  {name}  " in cli("list")[1]
    details = cli("list", name)[1]
    for parameter, field in record.model_fields.items():
        assert f"  {parameter}=" in details
        assert field.description
