// Watch it learn. The server simulates the whole session, and the page plays it trial by trial.

import { $, attempt, call, colour, element, latest, letter, setStatus, shape } from "./page.js";
import { BRIGHT, Raster } from "./raster.js";

const [PACE, WINDOW, KEPT] = [200, 32, 3];
const POOLED = ["striatum", "globus pallidus", "thalamus"];
const raster = new Raster($("raster"), {
  "sensory cortex": "the figure", striatum: "learns", "globus pallidus": "holds actions back",
  thalamus: "lets one through", dopamine: "signals surprise", released: "dopamine, 0 to 1",
});

let session, timer;
let earlier = []; // the same subject, with other amounts of dopamine

const update = latest(() => attempt("dopamine", async () => {
  const settings = Object.fromEntries(["dopamine", "problem", "seed"].map((name) => [name, $(name).value]));
  setStatus("Simulating the striatum…");
  const next = { ...(await call("/striatum", { settings })), ...settings };
  next.dopamine ||= "100";
  const others = session?.problem === next.problem && session.seed === next.seed ? [session, ...earlier] : [];
  earlier = others.filter(({ dopamine }) => dopamine !== next.dopamine).slice(0, KEPT);
  next.strongest = Math.max(...[next, ...earlier].flatMap(({ trials }) => trials.at(-1).drive.flat()), 0.1);
  session = next;
  $("code").textContent = session.code;
  Object.assign($("trial"), { max: session.trials.length, value: 1 });
  layOutDrives();
  show();
  play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
}));

function play(on) {
  clearInterval(timer);
  timer = on && setInterval(() => {
    $("trial").stepUp();
    show();
    if ($("trial").value === $("trial").max) play(false);
  }, PACE);
  $("play").textContent = on ? "Pause" : "Play";
}

function show() {
  const number = $("trial").valueAsNumber;
  const trial = session.trials[number - 1];
  const item = session.items[trial.item];
  const populations = trial.populations.map((lane) => ({ ...lane, pools: POOLED.includes(lane.name) && 2 }));
  const curves = { name: "released", lines: [trial.dopamine], top: 1, colours: [BRIGHT[2]] };
  raster.show({ populations, curves, marks: [[0, "figure"], [trial.feedback, "feedback"]] });

  $("number").textContent = `${number} of ${session.trials.length}`;
  Object.assign($("figure"), { src: item.image, alt: item.name });
  $("choice").textContent = `It chose ${letter(trial.response)}`;
  $("choice").style.color = colour(trial.response);
  $("reward").textContent = trial.correct ? "Right: rewarded." : `Wrong: it was ${item.category}.`;
  session.items.forEach(({ row }, index) => {
    row.ariaCurrent = index === trial.item ? "true" : null;
    row.querySelectorAll("i").forEach((bar, category) => {
      bar.style.width = `${Math.min(100, (100 * trial.drive[index][category]) / session.strongest)}%`;
    });
  });
  drawCurves(number);
}

function layOutDrives() {
  const bar = (category) => element("div", { className: "track" }, element("i", { style: { background: colour(category) } }));
  for (const item of session.items) {
    const figure = element("img", { src: item.image, alt: item.name });
    item.row = element("div", { className: "drive", title: `${item.name}: ${item.category}` }, figure, element("div", {}, bar(0), bar(1)));
  }
  const sorted = [...session.items].sort((a, b) => a.category.localeCompare(b.category));
  $("drives").replaceChildren(...sorted.map(({ row }) => row));
}

function drawCurves(upTo) {
  const total = session.trials.length;
  const [x, y] = [(number) => 34 + (234 * number) / total, (share) => 130 - 122 * share];
  const inks = ["var(--ink)", colour(2), colour(3), colour(4)];
  const curve = ({ trials }, end, stroke) => {
    const points = trials.slice(0, end).map((_, index) => {
      const recent = trials.slice(Math.max(0, index + 1 - WINDOW), index + 1);
      return [x(index + 1), y(recent.filter(({ correct }) => correct).length / recent.length)];
    });
    return shape("polyline", { points: points.slice(7).join(" "), fill: "none", stroke, "stroke-width": 1.8, "stroke-linejoin": "round" });
  };
  $("curves").replaceChildren(
    ...[0, 0.5, 1].flatMap((share) => [
      shape("line", { x1: x(0), x2: x(total), y1: y(share), y2: y(share), stroke: "var(--line)" }),
      shape("text", { x: 30, y: y(share) + 3, "text-anchor": "end" }, `${100 * share}%`),
    ]),
    ...[0, total / 2, total].map((number) => shape("text", { x: x(number), y: 145, "text-anchor": "middle" }, number || "trial")),
    ...earlier.map((other, index) => curve(other, total, inks[index + 1])),
    curve(session, upTo, inks[0]),
  );
  const keys = [session, ...earlier].map(({ dopamine }, index) => element("span", { style: { color: inks[index] } }, `— ${dopamine}% `));
  $("keys").replaceChildren("Dopamine: ", ...keys, earlier.length ? "" : "Turn it down, and compare.");
}

for (const name of ["dopamine", "problem", "seed"]) $(name).closest(".control").onchange = update;
$("trial").oninput = () => session && (play(false), show());
$("play").onclick = () => {
  if (!session) return;
  if (!timer && $("trial").value === $("trial").max) $("trial").value = 1;
  play(!timer);
};
update();
