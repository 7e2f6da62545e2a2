// What every view needs: elements, requests, files, and messages beside controls.

export const $ = (id) => document.getElementById(id);
export const data = JSON.parse($("data").textContent);
export const letter = (index) => String.fromCharCode(65 + index);
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const colour = (index) => `var(--c${index})`;

/** An HTML element. Children that are strings stay text. */
export function element(tag, { style, ...properties } = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  Object.assign(made.style, style);
  made.append(...children);
  return made;
}

export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function fillTable(table, columns, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  table.replaceChildren(row("th", columns), ...rows.map((cells) => row("td", cells)));
}

export function fillSelect(select, names, chosen) {
  select.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
}

export function setStatus(text = "") {
  $("status").textContent = text;
}

/** Something that the user can put right, and the controls that it concerns. */
export class Mistake extends Error {
  constructor(message, controls = []) {
    super(message);
    this.controls = controls;
  }
}

/** GET without a body, else POST. Gives JSON, or a file as a Blob. */
export async function call(url, body) {
  const options = body === undefined ? {} : { method: "POST", body };
  if (body !== undefined && !(body instanceof FormData)) {
    options.body = JSON.stringify(body);
    options.headers = { "Content-Type": "application/json" };
  }
  let response, content;
  try {
    response = await fetch(url, options);
    const isJson = response.headers.get("Content-Type") === "application/json";
    content = await (isJson ? response.json() : response.blob());
  } catch {
    throw new Mistake("The app does not answer. Is “spikecat app” still running?");
  }
  if (!response.ok) throw new Mistake(content.error ?? response.statusText, content.controls);
  return content;
}

/** Waits for `request`, and meanwhile shows what the worker of `view` is preparing. */
export async function narrated(view, request) {
  let waiting = true;
  const timer = setInterval(async () => {
    const { doing } = await call(`/doing/${view}`).catch(() => ({}));
    if (doing && waiting) setStatus(`${doing}…`);
  }, 300);
  try {
    return await request;
  } finally {
    waiting = false;
    clearInterval(timer);
  }
}

/** Makes `button` ask for a file, send it to `url`, and pass the reply and its name to `use`. */
export function uploadOn(button, url, accept, control, use) {
  const input = element("input", { type: "file", accept, hidden: true });
  button.after(input);
  button.onclick = () => input.click();
  input.onchange = () => attempt(control, async () => {
    const [file, form, limit] = [input.files[0], new FormData(), document.body.dataset.maxUpload];
    input.value = "";
    if (!file) return;
    if (file.size > limit) throw new Mistake(`That is too large: the limit is ${limit / 2 ** 20} MB.`);
    form.append("file", file);
    use(await call(url, form), file.name);
  });
}

export function save(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

const control = (name) => document.querySelector(`[data-control="${CSS.escape(name)}"]`);
let lastEdited;
document.addEventListener("input", (event) => {
  lastEdited = event.target.closest("[data-control]")?.dataset.control;
});

export function clearMistakes() {
  for (const message of document.querySelectorAll("p.error")) message.remove();
  for (const input of document.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
}

/** Shows a mistake beside a control that it names, preferring the one last edited. */
export function showMistake({ message, controls }, fallback) {
  clearMistakes();
  const named = controls.filter(control);
  const place = control(named.includes(lastEdited) ? lastEdited : named[0] ?? fallback);
  const note = element("p", { className: "error", role: "alert" }, message);
  place.append(note);
  if (place.matches(".control")) place.querySelector("input, select")?.setAttribute("aria-invalid", true);
  const folded = place.closest("details");
  if (folded) folded.open = true;
  note.scrollIntoView({ block: "nearest" });
}

/** Runs `work`, and shows its mistake if it makes one. Says whether it succeeded. */
export async function attempt(fallback, work) {
  clearMistakes();
  try {
    await work();
    return true;
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    showMistake(error, fallback);
    return false;
  }
}

/** Runs `work` one at a time. Calls made meanwhile add up to one more run. */
export function latest(work) {
  let [running, again] = [false, false];
  return async () => {
    again = true;
    if (running) return;
    running = true;
    document.body.ariaBusy = true;
    try {
      while (again) {
        again = false;
        await work();
      }
    } finally {
      running = false;
      document.body.ariaBusy = false;
      setStatus();
    }
  };
}

for (const slider of document.querySelectorAll(".slider")) {
  const [box, range] = slider.querySelectorAll("input");
  range.oninput = () => (box.value = range.value);
  box.oninput = () => (range.value = box.value);
}

$("copy").onclick = async () => {
  getSelection().selectAllChildren($("code"));
  await navigator.clipboard?.writeText($("code").textContent).catch(() => {});
};
