// Fit my data. The server holds the files and the fits, and the tab holds their key and the form.

import { batches, chooseOn, onDrop } from "./files.js";
import { showCheck, showFit, showHistory } from "./fit_cards.js";
import { Form } from "./form.js";
import { LayoutForm, linked } from "./layout.js";
import { $, attempt, call, counted, data, element, latest, Mistake, setStatus, showMistake } from "./page.js";

const POLL = 300;
const kept = JSON.parse(sessionStorage.getItem("fit") ?? "{}");
const boxes = [...$("models").querySelectorAll("input")];
const layout = new LayoutForm($("layout"), data.sections, () => update());
const searching = new Form($("searching"), data.searching);
const percepts = new Form($("percepts"), data.percepts, { prefix: "percepts." });
const held = Object.fromEntries(Object.entries(data.models).map(([name, { controls }]) => [name, new Form($(name), controls, { prefix: `${name}.` })]));
const forms = { layout, searching, percepts, ...held };
const chores = [];
let [key, entries, checked, shown, running, guess] = [kept.key, [], null, null, null, false];

const desk = (path = "") => `/fit/desks/${key}${path}`;
const link = (message) => linked(message, layout, searching);
const models = () => boxes.filter((box) => box.checked && !box.disabled).map((box) => box.value);
const megabytes = (bytes) => `${bytes / 2 ** 20} MB`;
const size = (bytes) => (bytes < 2 ** 20 ? `${Math.ceil(bytes / 2 ** 10)} kB` : `${(bytes / 2 ** 20).toFixed(1)} MB`);

/** Does the chores that change the files, one at a time, and then checks the files. */
const update = latest(async () => {
  let mistake;
  $("read").classList.add("stale");
  while (chores.length) await chores.shift()().catch((error) => (mistake = error));
  setStatus(entries.length ? "Reading your files…" : "");
  checked = null;
  refresh();
  await attempt("files", async () => {
    if (entries.length) await check();
    if (mistake) throw mistake;
  });
  refresh();
});

async function check() {
  const asked = layout.changes;
  const reply = await call(desk("/check"), { layout: asked, guess });
  guess &&= !reply.table;
  for (const [name, value] of Object.entries(reply.guessed)) if (!layout.get(name)) layout.set(name, value);
  if (reply.table) layout.columns = reply.table.columns;
  showCheck(reply, link, (column) => layout.roleOf(column));
  $("read").classList.remove("stale");
  $("read").hidden = false;
  for (const row of $("entries").children) {
    const name = row.dataset.name.replace(/\/$/, "");
    row.classList.toggle("aside", !asked.pattern && !reply.sources.includes(name));
  }
  checked = reply;
}

/** Brings the buttons and the commands into line with the state, and keeps that for a reload. */
function refresh() {
  const images = Boolean(layout.get("image"));
  for (const box of boxes) {
    box.disabled = data.models[box.value].images && !images;
    $(`about-${box.value}`).hidden = !box.checked || box.disabled;
  }
  $("about-percepts").hidden = !images;
  $("layout").disabled = !entries.length;
  $("welcome").hidden = Boolean(entries.length || shown);
  $("read").hidden ||= !entries.length;
  $("run").disabled = Boolean(running || !entries.length || checked?.mistake || checked?.needed.length);
  $("lacking").replaceChildren(...link(checked?.mistake ? "First put right how the files are read."
    : checked?.needed.length ? `First give ${checked.needed.join(" and ")}.` : ""));
  if (checked && shown) $("outdated").hidden = checked.code === shown.read.code && checked.revision === shown.read.revision;
  if (checked || !entries.length) $("code").dataset.check = checked?.code ?? "";
  $("code").textContent = [$("code").dataset.check, (running ?? shown)?.code].filter(Boolean).join("\n");
  $("code").parentNode.hidden = !$("code").textContent;
  const values = Object.entries(forms).map(([name, form]) => [name, form.changes]);
  sessionStorage.setItem("fit", JSON.stringify({ key, models: models(), values: Object.fromEntries(values) }));
}

function showFiles(listing, note = "") {
  [entries, layout.tables] = [listing.entries, listing.tables];
  $("entries").replaceChildren(...entries.map(({ name, files, bytes }) => {
    const facts = name.endsWith("/") ? `${counted(files, "file")}, ${size(bytes)}` : size(bytes);
    const button = element("button", { className: "quiet", ariaLabel: `Remove ${name}`, onclick: () => remove([name]) }, "Remove");
    const row = element("li", {}, element("span", { title: name }, name), element("small", {}, facts), button);
    row.dataset.name = name;
    return row;
  }));
  const all = element("button", { className: "quiet", onclick: () => remove(entries.map(({ name }) => name)) }, "Remove all");
  $("files-note").replaceChildren(note, ...(entries.length > 1 ? [all] : []));
}

function add(files) {
  chores.push(async () => {
    const [limit, cure] = [Number(document.body.dataset.maxUpload), "The command line takes more."];
    const large = files.find(({ file }) => file.size > limit);
    if (!files.length) throw new Mistake("There are no files in that.");
    if (large) throw new Mistake(`${large.path} is over the limit of ${megabytes(limit)}. ${cure}`);
    if (files.length > data.limits.files || files.reduce((sum, { file }) => sum + file.size, 0) > data.limits.bytes) {
      throw new Mistake(`The limit is ${counted(data.limits.files, "file")}, and ${megabytes(data.limits.bytes)} in all. ${cure}`);
    }
    if (new Set(files.map(({ path }) => path)).size < files.length) throw new Mistake("Two of those files have one name. Give the folder that has both.");
    if (!key || !(await call(desk()).catch(() => null))) await openDesk();
    guess ||= !entries.length;
    let [sent, replaced] = [0, []];
    for (const form of batches(files)) {
      setStatus(`Copying ${counted(files.length, "file")}: ${Math.round((100 * sent) / files.length)}%…`);
      const listing = await call(desk("/files"), form);
      [sent, replaced] = [sent + form.getAll("path").length, [...replaced, ...listing.replaced]];
      showFiles(listing, replaced.length ? `Replaced ${replaced.length > 1 ? counted(replaced.length, "file") : replaced[0]}. ` : "");
    }
  });
  update();
}

async function openDesk() {
  ({ key } = await call("/fit/desks", {}));
  [entries, shown, $("result").hidden] = [[], null, true];
}

function remove(names) {
  chores.push(async () => {
    showFiles(await call(desk("/remove"), { entries: names }));
    if (!entries.length) layout.restore({});
  });
  update();
}

const start = () => attempt("form", async () => {
  const named = (prefix, form) => Object.entries(form.changes).map(([name, value]) => [name === "features" ? name : `${prefix}.${name}`, value]);
  const settings = [...models().flatMap((name) => named(name, held[name])), ...(layout.get("image") ? named("percepts", percepts) : [])];
  await follow(await call(desk("/fits"), { layout: layout.changes, models: models(), settings: Object.fromEntries(settings), searching: searching.changes }));
});

/** Shows a fit's progress until it ends, and then its outcome. */
async function follow(fit) {
  let doing = "";
  try {
    while (fit.state === "running") {
      showProgress(fit, doing);
      await new Promise((resume) => setTimeout(resume, POLL));
      [fit, { doing }] = await Promise.all([call(desk(`/fits/${fit.number}`)), call("/doing/fit")]);
    }
  } finally {
    showProgress(null);
  }
  if (fit.state === "cancelled") setStatus("Cancelled.");
  if (fit.state === "failed") showMistake({ message: fit.error, controls: fit.controls }, "form");
  if (fit.state === "done") {
    show(fit);
    $("result").scrollIntoView();
    showHistory((await call(desk())).fits.filter(({ state }) => state === "done"), show);
  }
}

function showProgress(fit, doing = "") {
  running = fit;
  $("cancel").disabled = $("progress").hidden = !fit;
  setStatus(fit ? "Fitting…" : "");
  const bar = $("progress").querySelector("progress");
  if (fit?.done) Object.assign(bar, { max: fit.total, value: fit.done });
  else bar.removeAttribute("value");
  $("count").textContent = doing ? `${doing}…` : !fit?.total ? "Reading your files…" : `${fit.done} of ${fit.total} ${fit.stage}`;
  refresh();
}

function show(fit) {
  [shown, $("result").hidden] = [fit, false];
  showFit(fit, desk(`/fits/${fit.number}`), link);
  refresh();
}

async function resume() {
  const state = key && (await call(desk()).catch(() => null));
  if (!state) return;
  showFiles(state);
  for (const [name, form] of Object.entries(forms)) form.restore(kept.values[name] ?? {});
  for (const box of boxes) box.checked = kept.models.includes(box.value);
  const done = state.fits.filter((fit) => fit.state === "done");
  showHistory(done, show);
  if (done.length) show(done[0]);
  if (state.fits[0]?.state === "running") attempt("form", () => follow(state.fits[0]));
}

chooseOn($("choose-files"), add);
chooseOn($("choose-folder"), add, { folder: true });
onDrop(add, data.limits.files);
$("fitting").onchange = refresh;
$("describing").onsubmit = (event) => event.preventDefault();
$("fitting").onsubmit = (event) => (event.preventDefault(), start());
$("cancel").onclick = () => attempt("form", () => call(desk(`/fits/${running.number}/cancel`), {}));
chores.push(resume);
update();
