// Scoreboard: a grid of every model on every study, and one study's scores in full.

import { chooseOn } from "./files.js";
import { $, attempt, call, data, element, fillTable, latest, Mistake, setStatus } from "./page.js";

const WORST = 0.3;
const ROLES = {
  prediction: ["Predictions", "no fit saw these studies", "A prediction study: no fit saw it."],
  fitting: ["Fits", "parameters may be tuned to these", "A fitting study: fits may use it."],
};

const spell = (rmsd) => rmsd?.toFixed(3) ?? "–";
const isRival = (name) => name !== "guesser" && name !== "ceiling";
const least = (values) => Math.min(...values.map((value) => value ?? Infinity));

/** One row of the grid. Each cell has its `value`, and `partial` if it may not compete. */
function heatRow(title, cells, models) {
  const competing = cells.map(({ value, partial }, at) => (isRival(models[at].name) && !partial ? value : null));
  return element("tr", {}, element("th", { scope: "row" }, title), ...cells.map(({ value, partial }, at) => {
    const cell = element("td", {}, partial ? `(${spell(value)})` : spell(value));
    if (value === null || value === undefined) return cell;
    const strength = (1 - Math.min(value / WORST, 1)) ** 2;
    cell.style.background = `color-mix(in srgb, var(--shade) ${(4 + 96 * strength).toFixed()}%, white)`;
    cell.classList.toggle("best", competing[at] === least(competing));
    return cell;
  }));
}

function section(role, { models, studies }) {
  const [title, meaning] = ROLES[role];
  const own = studies.filter((study) => study.role === role);
  const counted = own.filter((study) => study.counted);
  const rows = own.map((study) => {
    const button = element("button", { title: study.about, onclick: () => showStudy(study, true) }, study.name);
    button.dataset.study = study.name;
    if (!study.counted) return element("tr", {}, element("th", { scope: "row" }, button), element("td", { colSpan: models.length, className: "aside" }, "counts for its claims only"));
    const score = (name) => study.scores.find((each) => each.headline && each.model === name)?.rmsd;
    return heatRow(button, models.map(({ name }) => ({ value: name === "ceiling" ? study.ceiling : score(name) })), models);
  });
  const means = models.map((model) => ({ value: model[role].mean, partial: model[role].studies && model[role].studies < counted.length }));
  if (counted.length) rows.push(Object.assign(heatRow("Mean", means, models), { className: "mean" }));
  const heading = element("th", { colSpan: models.length + 1, className: "role" }, element("span", {}, title, element("small", {}, meaning)));
  const names = models.map(({ name, about }) => element("th", { scope: "col", title: about, className: isRival(name) ? "" : "baseline" }, name));
  return element("tbody", { hidden: !own.length }, element("tr", {}, heading), element("tr", {}, element("th"), ...names),
    ...rows, plainRow("Claims that hold", models.map((model) => model[role].claims)));
}

function plainRow(title, cells) {
  return element("tr", { className: "plain" }, element("th", { scope: "row" }, title), ...cells.map((cell) => element("td", {}, cell)));
}

function showBoard(board, origin) {
  $("grid").style.setProperty("--columns", board.models.length);
  $("grid").replaceChildren(...Object.keys(ROLES).map((role) => section(role, board)),
    element("tfoot", {}, plainRow("Free parameters", board.models.map(({ free }) => free))));
  $("origin").textContent = `${origin} Click a study for its details.`;
  $("method").replaceChildren(element("p", {}, board.notes[0]), element("p", {}, board.notes.slice(1).join(" ")));
  $("code").textContent = board.command;
  $("shipped").hidden = board === data.board;
  showStudy(board.studies.find(({ role, counted }) => counted && role === "prediction") ?? board.studies[0]);
}

function showStudy({ name, about, citation, role, counted, ceiling, scores }, reveal = false) {
  for (const button of $("grid").querySelectorAll("button")) button.ariaPressed = button.dataset.study === name;
  [$("study-name").textContent, $("study-about").textContent, $("citation").textContent] = [name, about, citation];
  $("study-role").textContent = `${ROLES[role]?.[2] ?? ""}${counted ? "" : " Its stimuli are stand-ins, so only its claims count."}`;
  const top = 1.04 * Math.max(0.01, ceiling ?? 0, ...scores.map(({ rmsd, ci_high: high }) => Math.max(rmsd ?? 0, high ?? 0)));
  const at = (value) => `${(100 * value) / top}%`;
  const called = ({ model, backend, preset, headline, status }) => {
    const remark = status === "published" ? "published" : backend !== "rate" ? "in spikes" : headline ? "" : `preset ${preset ?? "default"}`;
    return element("span", {}, model, ...(remark ? [" ", element("small", {}, remark)] : []));
  };
  const interval = ({ rmsd, ci_low: low, ci_high: high, headline, model, subjects, status }) => element("div",
    { className: `interval${headline && isRival(model) ? "" : " other"}`, title: subjects ? `${spell(low)} to ${spell(high)}, from ${subjects} subjects; ${status}` : "" },
    ...(ceiling === null ? [] : [element("u", { style: { left: at(ceiling) } })]),
    ...(low === undefined ? [] : [element("s", { style: { left: at(low), width: at(high - low) } })]),
    ...(rmsd === undefined ? [] : [element("i", { style: { left: at(rmsd) } })]));
  fillTable($("scores"), ["Model", "RMSD", "", "Claims"], scores.map((score) => [
    called(score), spell(score.rmsd), interval(score), score.claims ? `${score.claims_held}/${score.claims}` : "",
  ]));
  $("study-key").textContent = `Bars are 95% intervals. ${ceiling === null ? "People's sampling error is unknown here." : `The green line is the ceiling, ${spell(ceiling)}.`}`;
  const failing = scores.filter((score) => score.failed_claims && isRival(score.model));
  $("failures").hidden = !failing.length;
  $("failed").replaceChildren(...failing.flatMap((score) => [element("dt", {}, called(score)), element("dd", {}, score.failed_claims)]));
  if (reveal && $("study").getBoundingClientRect().top > innerHeight / 2) $("study").scrollIntoView({ block: "nearest" });
}

const showShipped = () => showBoard(data.board, `The results that come with spikecat ${data.board.version}.`);

let chosen;
const open = latest(() => attempt("own", async () => {
  const [form, files] = [new FormData(), chosen.filter(({ path, file }) => path.split("/").length <= 2 && data.files.includes(file.name))];
  if (!files.length) throw new Mistake("That folder holds no scoreboard. Choose one that “spikecat scoreboard” wrote, such as runs/scoreboard.");
  for (const { file } of files) form.append("file", file, file.name);
  setStatus("Reading your scoreboard…");
  showBoard(await call("/scoreboard/own", form), `Your scoreboard, from the folder ${files[0].path.split("/")[0]}.`);
}));

chooseOn($("own"), (files) => ((chosen = files), open()), { folder: true });
$("shipped").onclick = showShipped;
showShipped();
document.body.ariaBusy = false;
