// Watch it think. The page holds the lesson, and sends all of it with every request.

import { canvasOf, Pad, sketch } from "./pad.js";
import { $, attempt, call, colour, data, element, fillTable, latest, letter, Mistake, narrated, save, setStatus, uploadOn } from "./page.js";
import { BRIGHT, Raster } from "./raster.js";

const REPLAY = 1200;
const COSTS = ["Vision", "Backend", "Neurons", "Presentation", "Build", "Trial", "Answer", "Error"];
const raster = new Raster($("raster"), {
  V1: "edges; few fire", IT: "the percept", binding: "percept ⊛ label", memory: "holds the sum",
  unbinding: "recalls a label", choice: "rivals compete", race: "the highest wins",
});
const chosen = (name) => document.querySelector(`[name=${name}]:checked`).value;
const pad = new Pad($("pad"), () => request("judge"), () => chosen("ink"));

let categories = 3;
let examples = [0, 1, 2, 0, 1, 2].map((category) => ({ image: sketch(category), category }));
let [wanted, built, buildSeconds, sketches] = ["judge", null, null, 0];
const costs = [];

function settings() {
  const [vision, backend] = [chosen("vision"), chosen("backend")];
  const wiring = backend === "rate" ? [] : ["neurons", "presentation", "capacity"];
  return { vision, backend, categories, ...Object.fromEntries(wiring.map((name) => [name, $(name).value])) };
}

function request(action) {
  wanted = action;
  showLesson();
  update();
}

const update = latest(() => attempt("drawing", async () => {
  const [action, lesson] = [wanted, { settings: settings(), examples, image: pad.image }];
  if (!examples.length) return showNothing();
  if (JSON.stringify(lesson.settings) !== built) {
    const spiking = lesson.settings.backend === "spiking";
    setStatus(spiking ? "Building the spiking network…" : "Loading…");
    if (spiking && !raster.scene) await trial("judge", { ...lesson, settings: { vision: lesson.settings.vision, backend: "rate", categories } });
    const known = action === "store" ? examples.slice(0, -1) : examples;
    buildSeconds = (await narrated("think", call("/think/prepare", { ...lesson, examples: known }))).seconds;
    built = JSON.stringify(lesson.settings);
    setStatus();
  }
  await trial(action, lesson);
  if (action === "judge") await call("/think/prepare", lesson); // ready for the next question
}));

async function trial(action, lesson) {
  const result = await call(`/think/${action}`, lesson);
  const judged = action === "judge";
  const category = judged ? result.choice : lesson.examples.at(-1).category;
  showActivity(result, judged);
  showEvidence(result);
  $("answer-title").textContent = judged ? "Its answer" : "Stored as";
  $("answer").textContent = letter(category);
  $("answer").style.color = colour(category);
  for (const name of ["retina", "reconstruction"]) $(name).src = result[name];
  $("from-it").textContent = lesson.settings.vision === "ventral" ? "Pointer" : "From IT";
  $("caution").hidden = !result.cautions.length;
  $("caution").textContent = result.cautions.join(" ");
  $("code").textContent = result.code;
  if (judged) logCost(result, lesson.settings);
}

function showActivity({ populations, race, onset, neurons }, judged) {
  const lines = race?.[0].map((_, category) => race.map((levels) => levels[category]));
  const curves = lines && { name: "race", lines, colours: BRIGHT, top: Math.max(0.5, ...lines.flat()) };
  const marks = [[0, "image"], [onset, judged ? "the race starts" : "label"]];
  for (const lane of populations) lane.pools = lane.name === "choice" && categories;
  raster.show({ populations, curves, marks }, neurons ? REPLAY : 0);
  const doing = judged ? "judge the image" : "store the image";
  $("caption").textContent = neurons ? `${neurons.toLocaleString("en")} spiking neurons ${doing}` : `The equations ${doing}`;
  $("legend").textContent = neurons
    ? `Each mark is a spike, from a sample of each stage's neurons.${judged ? " Binding is silent until you teach." : ""}`
    : "Each bar is one neuron's steady rate, or one element of the memory.";
  $("replay").hidden = !neurons;
}

function showEvidence({ evidence, ideal, neurons }) {
  const values = [0, ...(evidence ?? []), ...(ideal ?? [])];
  const [low, high] = [Math.min(...values), Math.max(...values, 1e-9)];
  const percent = (length) => `${(99 * length) / (high - low)}%`;
  $("evidence").replaceChildren(...Array.from({ length: categories }, (_, index) => {
    const [track, value] = [element("div", { className: "track" }), evidence?.[index]];
    if (value !== undefined) {
      const bar = { left: percent(Math.min(0, value) - low), width: percent(Math.abs(value)), background: colour(index) };
      track.append(element("i", { style: bar }));
      if (neurons) track.append(element("u", { style: { left: percent(ideal[index] - low) } }));
    }
    return element("div", { className: "match" }, element("b", {}, letter(index)), track, element("span", {}, value?.toFixed(2) ?? ""));
  }));
  $("evidence-note").textContent = evidence
    ? `Each label's match.${neurons ? " Ticks: the equations." : ""}`
    : "Draw another, or ask.";
}

function logCost({ evidence, ideal, neurons, seconds, choice }, { vision, presentation }) {
  const error = Math.hypot(...evidence.map((value, index) => value - ideal[index])) / Math.sqrt(evidence.length);
  costs.unshift([
    vision === "ventral" ? "ventral" : "paper's",
    neurons ? "spikes" : "rates",
    neurons ? neurons.toLocaleString("en") : "",
    neurons ? `${Math.round(1000 * (presentation || 0.1))} ms` : "",
    neurons && buildSeconds ? `${buildSeconds.toFixed(1)} s` : "",
    `${(1000 * seconds).toFixed(seconds < 0.01 ? 1 : 0)} ms`,
    letter(choice),
    error.toFixed(3),
  ]);
  buildSeconds = null;
  fillTable($("costs"), COSTS, costs.slice(0, 9));
}

function showNothing() {
  showEvidence({});
  $("answer").textContent = "?";
  $("answer").style.color = "";
  $("evidence-note").textContent = "It knows nothing yet. Draw something, and teach it.";
  $("caution").hidden = true;
}

function showLesson() {
  $("categories").replaceChildren(...Array.from({ length: categories }, (_, category) => {
    const name = letter(category);
    const thumbnails = examples.filter((example) => example.category === category).map((example) => {
      const onclick = () => change(examples.filter((other) => other !== example));
      return element("button", { title: `Forget this example of ${name}`, onclick }, canvasOf(example.image));
    });
    return element("div", { className: "category" },
      element("b", { style: { color: colour(category) } }, name),
      element("div", { className: "examples" }, ...thumbnails),
      element("button", { ariaLabel: `Teach as ${name}`, onclick: () => teach(category) }, "Teach"));
  }));
  $("add-category").disabled = categories === data.categories;
  $("drop-category").disabled = categories === 2;
  $("wiring").disabled = settings().backend === "rate";
}

function teach(category) {
  attempt("drawing", () => {
    if (pad.blank) throw new Mistake("The pad is blank. Draw something, or upload an image.");
    if (examples.length === data.examples) throw new Mistake(`The limit is ${data.examples} examples. Click one to forget it.`);
    examples = [...examples, { image: pad.image, category }];
    pad.show(pad.image);
    request("store");
  });
}

function change(kept, count = categories) {
  [examples, categories] = [kept.filter(({ category }) => category < count), count];
  request("judge");
}

function present(image) {
  pad.show(image);
  request("judge");
}

$("ask").onclick = $("vision").onchange = $("backend").onchange = $("wiring").onchange = () => request("judge");
$("sketch").onclick = () => present(sketch(++sketches + 2, chosen("ink")));
$("clear").onclick = () => pad.clear();
$("forget").onclick = () => change([]);
$("add-category").onclick = () => change(examples, categories + 1);
$("drop-category").onclick = () => change(examples, categories - 1);
$("replay").onclick = () => raster.show(raster.scene, 3 * REPLAY);
$("download").onclick = () => attempt("drawing", async () => {
  save(await call("/think/download", { settings: settings(), examples, image: pad.image }), "lesson.zip");
});
uploadOn($("upload"), "/think/upload", ".png,.jpg,.jpeg,.tif,.tiff", "drawing", ({ colour: image }) => present(image));

showEvidence({});
present(sketch(2));
