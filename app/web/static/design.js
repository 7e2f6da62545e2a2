// Design stimuli: a generator's controls, its preview, and the bases that the user has placed.

import { Form } from "./form.js";
import { $, attempt, call, data, element, fillSelect, latest, save, setStatus, uploadOn } from "./page.js";
import { SphereEditor } from "./spheres.js";

const TYPING = 350;
const presentation = new Form($("presentation"), data.presentation, { prefix: "presentation." });
const editor = new SphereEditor(place);
const remembered = {}; // each generator's values, while another is shown

let [kind, form, typed, version, drawn] = [null, null, -TYPING, 0, 0];
let bases = {}; // by name, as last previewed
let placed = { bases: [], exception_bases: [] };

function order() {
  const count = Number(form.fields.has("categories") && (form.get("categories") || 2)) || Infinity;
  const values = form.changes;
  const excepted = Number(values.exceptions) > 0 && values.exceptions_from === "base";
  return {
    values,
    presentation: presentation.changes,
    vision: $("it-vision").value,
    mat: $("mat").checked,
    bases: placed.bases.slice(0, count),
    exception_bases: excepted ? placed.exception_bases.slice(0, count) : [],
  };
}

const refresh = latest(async () => {
  while (performance.now() < typed + TYPING) await new Promise((resume) => setTimeout(resume, TYPING / 5));
  if (drawn === version) return;
  setStatus("Drawing…");
  const asked = (drawn = version);
  const good = await attempt("form", async () => {
    const preview = await call(`/design/${kind}/preview`, order());
    if (asked === version) showPreview(preview);
  });
  $("rows").classList.toggle("stale", !good);
});

function update() {
  version++;
  refresh();
}

function showPreview({ total, size, rows, cropped, code, bases: found }) {
  const cut = cropped ? " The image's edge cuts some: raise “field”, under View." : "";
  $("total").textContent = `${total.toLocaleString("en")} stimuli of ${size.join(" × ")} pixels. Here are some.${cut}`;
  $("facts").textContent = "Click a stimulus for its variables.";
  $("rows").style.setProperty("--across", size[0] > 1.5 * size[1] ? 3 : 6);
  $("rows").replaceChildren(...rows.map(({ title, stimuli }) => (
    element("div", { className: "strip" }, element("b", {}, title), element("div", {}, ...stimuli.map(thumbnail))))));
  $("code").textContent = code;
  bases = found;
  $("editor").hidden = kind !== "bubbles";
  if (kind !== "bubbles") return;
  fillSelect($("base"), Object.keys(bases), $("base").value);
  showBase();
}

function thumbnail({ name, image, facts }) {
  const button = element("button", { title: name }, element("img", { src: image, alt: "" }), name);
  button.onclick = () => {
    for (const other of $("rows").querySelectorAll("button")) other.ariaPressed = other === button;
    $("facts").textContent = Object.entries(facts).map(([fact, value]) => `${fact.replaceAll("_", " ")} ${value}`).join(" · ");
  };
  return button;
}

/** Which list holds a base such as `B` or `B-exception`, and where. */
const slotOf = (name) => [name.includes("-") ? "exception_bases" : "bases", name.charCodeAt(0) - 65];

function showBase() {
  const [list, index] = slotOf($("base").value);
  editor.show(bases[$("base").value]);
  $("placed").textContent = index < placed[list].length ? "Placed by you." : "Drag one to begin.";
  $("release").disabled = !placed.bases.length && !placed.exception_bases.length;
}

/** A sphere in numbers that are fit to read. An upload's blanks stay blank. */
const tidy = (sphere) => Object.fromEntries(Object.entries(sphere).map(([name, value]) => [name, value && Number(value.toFixed(4))]));

/** Fixes the chosen base. The generator takes bases in order, so those before it are fixed too. */
function place(spheres) {
  const name = $("base").value;
  const [list, index] = slotOf(name);
  // These options would make a base that is now given, so all that they made is fixed as it is.
  const replaced = list === "bases" ? (index ? ["distance"] : []) : ["exception_distance", "exception_spheres"];
  const all = replaced.some((option) => form.get(option));
  bases[name] = spheres;
  const fixed = Object.keys(bases).filter((other) => {
    const [otherList, otherIndex] = slotOf(other);
    return otherList === list && (all || otherIndex <= index || otherIndex < placed[list].length);
  });
  placed[list] = fixed.map((other) => bases[other].map(tidy));
  $("release").disabled = false;
  for (const option of replaced) form.set(option, "");
  // Typed edits of these bases are in their spheres by now.
  form.set("edit", form.get("edit").split(",").filter((edit) => !fixed.includes(edit.trim().split(".")[0])).join(","));
  update();
}

function chooseKind(name) {
  if (form) remembered[kind] = form.changes;
  kind = name;
  const { purpose, controls, sections, measured } = data.generators[kind];
  fillSelect($("kind"), Object.keys(data.generators), kind);
  $("purpose").textContent = purpose;
  $("measuring").hidden = !measured;
  form = new Form($("controls"), controls, { sections, values: remembered[kind] });
  $("editor").hidden = true;
  update();
}

for (const [product, file] of [["set", () => `${kind}.zip`], ["page", () => "experiment.html"]]) {
  $(product).onclick = async () => {
    const name = file();
    $(product).disabled = true;
    setStatus("Making the download…");
    await attempt("download", async () => save(await call(`/design/${kind}/${product}`, order()), name));
    $(product).disabled = false;
    setStatus();
  };
}
$("controls").oninput = $("presentation").oninput = () => {
  typed = performance.now();
  update();
};
$("kind").onchange = ({ target }) => chooseKind(target.value);
$("it-vision").onchange = () => update();
$("mat").onchange = () => update();
$("base").onchange = showBase;
$("release").onclick = () => {
  placed = { bases: [], exception_bases: [] };
  update();
};
uploadOn($("upload-base"), "/design/base", ".csv,.tsv,.txt,.xlsx", "bases", ({ spheres }) => place(spheres));
chooseKind(Object.keys(data.generators)[0]);
