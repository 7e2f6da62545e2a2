// Run a study. The server holds the runs, so that one goes on when the page is left.

import { Form } from "./form.js";
import { $, attempt, call, data, element, fillSelect, fillTable, setStatus, showMistake, uploadOn } from "./page.js";

const POLL = 300;
const forms = {};
let [weights, running] = ["", null];

function chooseExperiment(name, values) {
  const experiment = data.experiments[name];
  fillSelect($("experiment"), Object.keys(data.experiments), name);
  $("experiment-purpose").textContent = experiment.purpose;
  $("subjects").placeholder = experiment.subjects;
  forms.experiment = new Form($("experiment-controls"), experiment.controls, { values });
}

function chooseModel(name, preset, values) {
  const model = data.models[name];
  fillSelect($("model"), Object.keys(data.models), name);
  fillSelect($("preset"), Object.keys(model.presets), preset ?? model.preset);
  $("model-purpose").textContent = model.purpose;
  $("sight").hidden = !model.sees;
  forms.model = new Form($("model-controls"), model.presets[$("preset").value], { values });
  chooseBackend($("backend").value);
}

function chooseBackend(name) {
  fillSelect($("backend"), data.models[$("model").value].backends, name);
  $("backend-purpose").textContent = `${data.backends[$("backend").value]}.`;
}

function chooseWeights(token = "", name = "") {
  weights = token;
  const undo = element("button", { type: "button", className: "quiet", onclick: () => chooseWeights() }, "Use the shipped ones");
  $("weights-name").replaceChildren(...(token ? [name, undo] : ["A file from “spikecat train”, in place of the shipped one."]));
}

/** Sets the form to what a run was given. */
function restore({ choice, settings }) {
  const values = (owner) => Object.fromEntries(Object.entries(settings).map(([name, value]) => [name.replace(`${owner}.`, ""), value]));
  chooseExperiment(choice.experiment, values("experiment"));
  chooseModel(choice.model, choice.preset, values("model"));
  chooseBackend(choice.backend);
  [$("subjects").value, $("seed").value, $("controls").checked] = [choice.subjects ?? "", choice.seed, choice.controls];
}

const start = () => attempt("form", async () => {
  const names = ["experiment", "model", "backend", "preset", "subjects", "seed"];
  const choice = Object.fromEntries(names.map((name) => [name, $(name).value]));
  const { sees } = data.models[choice.model];
  await follow(await call("/study/runs", {
    choice: { ...choice, controls: sees && $("controls").checked },
    model: forms.model.changes,
    experiment: forms.experiment.changes,
    weights: sees ? weights : "",
  }));
});

/** Shows a run's progress until it ends, and then its outcome. */
async function follow(run) {
  let [runs, doing] = [[run], ""];
  try {
    while (run.state === "running") {
      showProgress(run, doing);
      await new Promise((resume) => setTimeout(resume, POLL));
      [runs, { doing }] = await Promise.all([call("/study/runs"), call("/doing/study")]);
      run = runs.find(({ number }) => number === run.number) ?? { state: "cancelled" };
    }
  } finally {
    showProgress(null);
  }
  if (run.state === "done") showResult(run);
  if (run.state === "cancelled") setStatus("Cancelled.");
  if (run.state === "failed") showMistake({ message: run.error, controls: run.controls }, "form");
  showHistory(runs);
}

function showProgress(run, doing = "") {
  running = run;
  document.body.ariaBusy = $("run").disabled = Boolean(run);
  $("cancel").disabled = $("progress").hidden = !run;
  setStatus(run ? "Running the study…" : "");
  const bar = $("progress").querySelector("progress");
  if (run?.total) Object.assign(bar, { max: run.total, value: run.done });
  else bar.removeAttribute("value");
  const counted = run?.done === run?.total ? "Scoring…" : `${run.done} of ${run.total} subjects`;
  $("count").textContent = run?.total ? counted : `${doing || "Starting the first subject"}…`;
}

function showResult(run) {
  const place = `/study/runs/${run.number}`;
  $("title").textContent = `${run.choice.experiment}: ${run.rmsd === null ? "results" : "model beside people"}`;
  $("headline").textContent = run.headline[0].toUpperCase() + run.headline.slice(1);
  $("plot").srcset = `${place}/figure.png 1.6x`;
  $("report").href = `${place}/report.html`;
  $("download").href = `${place}/run.zip`;
  for (const id of ["plot", "report", "download", "numbers"]) $(id).hidden = false;
  $("verdicts").replaceChildren(...Object.entries(run.verdicts).flatMap(([name, verdict]) => {
    const [word = ""] = verdict.match(/^(holds|FAILS)\b/) ?? [];
    return [element("dt", {}, name), element("dd", {}, element("b", { className: word.toLowerCase() }, word), verdict.slice(word.length))];
  }));
  $("caution").hidden = !run.cautions.length;
  $("caution").textContent = run.cautions.join(" ");
  fillTable($("summary"), run.columns, run.rows);
  $("code").textContent = run.code;
}

function showHistory(runs) {
  const done = runs.filter(({ state }) => state === "done");
  $("history").hidden = done.length < 2;
  fillTable($("runs"), ["Experiment", "Model", "Backend", "Changes", "RMSD", ""], done.map((run) => [
    run.choice.experiment, run.choice.model, run.choice.backend,
    Object.entries(run.settings).map(([name, value]) => `${name}=${value}`).join(", "),
    run.rmsd?.toFixed(3) ?? "",
    element("button", { className: "quiet", onclick: () => (restore(run), showResult(run)) }, "Show"),
  ]));
}

$("experiment").onchange = ({ target }) => {
  chooseExperiment(target.value);
  chooseModel(data.experiments[target.value].model);
};
$("model").onchange = ({ target }) => chooseModel(target.value);
$("preset").onchange = ({ target }) => chooseModel($("model").value, target.value);
$("backend").onchange = ({ target }) => chooseBackend(target.value);
$("form").onsubmit = (event) => (event.preventDefault(), start());
$("cancel").onclick = () => attempt("form", () => call(`/study/runs/${running.number}/cancel`, {}));
uploadOn($("weights"), "/study/weights", ".npz", "weights", ({ token }, name) => chooseWeights(token, name));

const [first, { model }] = Object.entries(data.experiments)[0];
chooseExperiment(first);
chooseModel(model);
chooseWeights();
attempt("form", async () => {
  const runs = await call("/study/runs");
  const [done, last] = [runs.find(({ state }) => state === "done"), runs.find(({ state }) => state === "running")];
  if (!done && !last) return start();
  restore(last ?? done);
  if (done) showResult(done);
  showHistory(runs);
  if (last) await follow(last);
  document.body.ariaBusy = false;
});
