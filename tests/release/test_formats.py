"""What a release stored opens whole, in the ways that people use it."""

import hashlib
import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from release.stored import (
    EXAMPLES,
    assert_holds,
    assert_includes,
    assert_same_arrays,
    every_release,
    read_arrays,
    read_columns,
    read_json,
)

import spikecat
from spikecat.analysis.fmri.analysis import analyse
from spikecat.models import MODELS
from spikecat.models.parameter_file import load_preset
from spikecat.storage.folders import read_tables

QUIET = {"jobs": 1, "progress": False}
SETS = ("bubbles", "dots", "patterns", "animals", "insects")


@pytest.fixture
def command(cli):
    def call(line, *paths):
        status, output, errors = cli(*shlex.split(line), *paths, "--jobs", 1)
        assert status == 0, errors
        return output

    return call


def assert_same_table(ours, theirs, **options):
    """The file `ours` has all the columns of `theirs`, with the same values."""
    wanted = pd.read_csv(theirs, **options)
    pd.testing.assert_frame_equal(pd.read_csv(ours, **options)[list(wanted)], wanted, atol=1e-6)


def assert_opens_whole(result, folder, description):
    info = read_json(folder / description)
    shapes = info.pop("tables")
    assert shapes.keys() == {path.stem for path in folder.glob("*.csv")}
    for name, shape in shapes.items():
        assert_holds(getattr(result, name), folder / f"{name}.csv", shape["columns"])
    assert_includes(result.info, info)


def test_the_first_release_has_an_example_of_every_format():
    stamps = [json.loads(path.read_bytes()) for path in EXAMPLES[0].rglob("*.json")]
    for path in EXAMPLES[0].rglob("*.npz"):
        with np.load(path) as archive:
            stamps.append({key: archive[key].item() for key in ("format", "format_version")})
    kinds = "run run-arrays checkpoint weights training fit parameters stimuli fmri"
    kinds += " fmri-simulation sweep scoreboard"
    found = {(stamp["format"], stamp["format_version"]) for stamp in stamps if "format" in stamp}
    assert found == {(f"spikecat-{kind}", 1) for kind in kinds.split()}
    responses = read_columns(EXAMPLES[0] / "responses" / "responses-1.csv")
    assert set(responses["format_version"]) == {"1"}


def test_a_lost_cell_row_column_or_type_is_noticed():
    folder = EXAMPLES[0] / "run-own"
    trials = spikecat.load(folder).trials
    dtypes = read_json(folder / "run.json")["tables"]["trials"]["columns"]
    for damaged in (
        trials.assign(stimulus=trials["stimulus"].replace("007", "7")),
        trials.iloc[:-1],
        trials.drop(columns="item"),
        trials.astype({"correct": float}),
    ):
        with pytest.raises(AssertionError):
            assert_holds(damaged, folder / "trials.csv", dtypes)


@every_release
@pytest.mark.parametrize("name", ["run-images", "run-spikes", "run-own"])
def test_a_run(examples, name, tmp_path):
    folder = examples / name
    run, info = spikecat.load(folder), read_json(folder / "run.json")
    assert_opens_whole(run, folder, "run.json")
    assert (run.rmsd, run.claims) == (info["rmsd"], info["claims"])
    arrays = {
        f"{part}/{info['conditions'].index(condition)}/{key}": array
        for part in ("recordings", "gallery")
        for condition, kept in getattr(run, part).items()
        for key, array in kept.items()
    }
    assert_same_arrays(arrays, read_arrays(folder / "arrays.npz"))
    assert info["experiment"] in repr(run)
    assert_opens_whole(spikecat.load(run.save(tmp_path)), folder, "run.json")  # with its report


@every_release
def test_an_unfinished_run_resumes(examples, tmp_path):
    study = {"experiment": "shepard", "model": "covis", "blocks": 1, "controls": False, "jobs": 1}
    shutil.copytree(examples / "unfinished", tmp_path / "run")
    done = []
    run = spikecat.run(
        **study, subjects=5, out=tmp_path / "run", progress=lambda *n: done.append(n)
    )
    assert done == [(30, 30)]  # the stored 25 were not run again
    assert run.info["begun_with"]["spikecat"] == examples.parent.name
    trials = run.trials.loc[run.trials["subject"] <= 25]
    group = read_arrays(examples / "unfinished" / ".unfinished" / "group-0.npz")
    for key, array in group.items():
        kind, _, name = key.partition("/")
        if kind == "text":
            words = [*group[f"words/{name}"], ""]
            assert trials[name].fillna("").tolist() == [words[code] for code in array], name
        elif kind == "number":
            found = trials[name].astype(float) if name == "correct" else trials[name]
            np.testing.assert_array_equal(found.to_numpy(), array, err_msg=name, strict=True)
        elif kind != "words":
            assert_same_arrays(run.recordings[run.info["conditions"][int(kind) - 1]], {name: array})


@every_release
def test_weights(examples):
    path = examples / "weights.npz"
    system, wanted = spikecat.VisualSystem.load(path), read_arrays(path)
    found = {key: getattr(system, key) for key in ("corners", "decoder", "decoder_bias", "mean_it")}
    for place, layer in enumerate(("V1", "V2", "V4", "IT")):
        found |= {f"{layer}_weights": system.weights[place], f"{layer}_bias": system.biases[place]}
    assert_same_arrays(found, {key: wanted[key] for key in wanted.keys() - {"tau_rc", "tau_ref"}})
    numbers = b"".join(array.astype("<f4").tobytes() for array in wanted.values())
    assert system.digest == hashlib.sha256(numbers).hexdigest()
    run = spikecat.run(
        "five-four", "pointer", subjects=1, weights=str(path), controls=False, **QUIET
    )
    assert system.digest in json.dumps(run.info)


@every_release
def test_a_fit(examples, tmp_path):
    fit = spikecat.load(examples / "fit")
    assert_opens_whole(fit, examples / "fit", "fit.json")
    assert "aarm" in repr(fit)
    assert_opens_whole(spikecat.load(fit.save(tmp_path)), examples / "fit", "fit.json")


@every_release
def test_parameters_serve_as_a_preset(examples):
    path = examples / "parameters" / "parameters.json"
    wanted, preset = read_json(path), load_preset(MODELS["gcm"], path)
    assert_includes(json.loads(json.dumps(vars(preset))), wanted)
    run = spikecat.run("five-four", "gcm", subjects=1, preset=path, **QUIET)
    assert_includes(run.info["model_parameters"], wanted["values"])
    assert_includes(
        run.info["preset"], {key: wanted[key] for key in ("free", "fitted_to", "source")}
    )


@every_release
@pytest.mark.parametrize("kind", SETS)
def test_a_set_is_made_again_from_its_manifest(examples, kind, command):
    folder = examples / kind
    command("stimuli remake --out again", folder / "manifest.json")
    manifest = read_json(folder / "manifest.json")
    del manifest["versions"]
    assert_includes(read_json(Path("again/manifest.json")), manifest)
    for name in ("stimuli", *manifest["parts"]):
        assert_same_table(f"again/{name}.csv", folder / f"{name}.csv")
    for name in read_columns(folder / "stimuli.csv")["image"]:
        with Image.open(folder / name) as theirs, Image.open(Path("again", name)) as ours:
            np.testing.assert_array_equal(ours, theirs)


@every_release
@pytest.mark.parametrize("kind", SETS)
def test_a_set_serves_as_an_experiment(examples, kind):
    table = read_columns(examples / kind / "stimuli.csv")
    wanted = set(zip(table["stimulus"], table["category"], strict=True))
    for model in ["pointer"] + ["gcm"] * (kind != "patterns"):
        run = spikecat.run(examples / kind, model, subjects=1, blocks=1, controls=False, **QUIET)
        assert set(zip(run.trials["stimulus"], run.trials["category"], strict=True)) == wanted


@every_release
def test_responses_serve_as_human_results(examples):
    files = examples / "responses"
    run = spikecat.run(examples / "insects", "gcm", subjects=1, blocks=2, results=files, **QUIET)
    people = pd.concat(pd.DataFrame(read_columns(path)) for path in files.iterdir())
    errors = (people["correct"] == "0").groupby(people["block"]).mean()
    assert run.summary["human"].tolist() == pytest.approx(errors.tolist())


@every_release
def test_responses_are_fitted_with_every_column(examples):
    files = sorted((examples / "responses").iterdir())
    features = ["scaled_legs", "scaled_antennae", "scaled_mouth"]
    roles = {"subject": "subject", "category": "category", "response": "response"}
    trials = spikecat.fit("gcm", files, features=features, free=[], **roles, **QUIET).trials
    for path in files:
        columns = read_columns(path)
        person = trials.loc[trials["subject"] == columns["subject"][0]]
        for name, cells in columns.items():
            found = person[next(p + name for p in ("feature_", "data_", "") if p + name in person)]
            if found.dtype.kind in "fiu":
                wanted = [float(cell or "nan") for cell in cells]
                np.testing.assert_allclose(found.astype(float), wanted, err_msg=name)
            else:
                assert found.fillna("").tolist() == cells, name


@every_release
def test_a_fit_and_simulated_timing_give_the_stored_regressors(examples, tmp_path):
    stored, out = examples / "fmri", tmp_path / "fmri"
    shutil.copytree(stored, out)  # it must be known as ours, or it would not be replaced
    timing = examples / "fmri-simulation" / "timing.csv"
    analyse(examples / "fit", out, timing=timing, overwrite=True, **QUIET)
    events, columns = list(stored.glob("bids/**/*.tsv")), list(stored.glob("fsl/**/*.txt"))
    assert events and columns
    for path in events:
        assert_same_table(out / path.relative_to(stored), path, sep="\t")
    for path in columns:
        np.testing.assert_allclose(np.loadtxt(out / path.relative_to(stored)), np.loadtxt(path))


@every_release
def test_simulated_scans_give_the_stored_analysis(examples, tmp_path):
    pytest.importorskip("nilearn")
    nibabel = pytest.importorskip("nibabel")
    stored, scans = examples / "fmri", examples / "fmri-simulation"
    analyse(examples / "fit", tmp_path, timing=scans / "timing.csv", bold=scans / "bold", **QUIET)
    info = read_json(stored / "fmri.json")
    del info["versions"], info["notes"], info["glm"]["bold"]
    assert_includes(read_json(tmp_path / "fmri.json"), info)
    assert_same_table(tmp_path / "clusters.csv", stored / "clusters.csv")
    maps = list(stored.glob("maps/**/*.nii.gz"))
    assert maps
    for path in maps:
        ours, theirs = nibabel.load(tmp_path / path.relative_to(stored)), nibabel.load(path)
        np.testing.assert_array_equal(ours.affine, theirs.affine)
        np.testing.assert_allclose(ours.get_fdata(), theirs.get_fdata(), rtol=2e-3, atol=1e-3)


# No function opens a sweep or a scoreboard: people read their files. So the same command must
# still write all that those hold.


@every_release
def test_a_sweep(examples, command):
    command("sweep gcm five-four --samples 4 --subjects 2 --out sweep")
    assert_includes(read_json(Path("sweep/sweep.json")), read_json(examples / "sweep/sweep.json"))
    assert_same_table(Path("sweep/orders.csv"), examples / "sweep/orders.csv")
    ours, theirs = (pd.read_csv(folder / "sweep/samples.csv") for folder in (Path(), examples))
    # A claim needs half of people's effect, so it may fail where its direction alone once passed.
    verdicts, rest = theirs.select_dtypes(bool), theirs.select_dtypes(exclude=bool)
    assert (ours[list(verdicts)] <= verdicts).all(axis=None)
    pd.testing.assert_frame_equal(ours[list(rest)], rest, atol=1e-6)


@every_release
def test_a_scoreboard(examples, command):
    folder = examples / "scoreboard"
    info = read_json(folder / "scoreboard.json")
    tables = read_tables(folder, info["tables"])
    command(info["command"].removeprefix("spikecat ") + " --out board")
    shapes = read_json(Path("board/scoreboard.json"))["tables"]
    for name in ("scoreboard", "lesions"):
        assert_holds(tables[name], folder / f"{name}.csv", info["tables"][name]["columns"])
        assert_includes(shapes[name]["columns"], info["tables"][name]["columns"])
