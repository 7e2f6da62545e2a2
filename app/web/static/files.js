// Files and folders that are dropped or chosen. Each is `{ path, file }`.

import { element } from "./page.js";

const BATCH = { files: 200, bytes: 8 * 2 ** 20 };

const isHidden = (name) => name.startsWith(".") || name === "__MACOSX";

/** Makes `button` ask for files, or for a folder, and pass them to `use`. */
export function chooseOn(button, use, { folder = false } = {}) {
  const input = element("input", { type: "file", multiple: true, webkitdirectory: folder, hidden: true });
  button.after(input);
  button.onclick = () => input.click();
  input.onchange = () => {
    const chosen = [...input.files].map((file) => ({ path: file.webkitRelativePath || file.name, file }));
    input.value = "";
    use(chosen.filter(({ path }) => !path.split("/").slice(1).some(isHidden)));
  };
}

/** Passes to `use` what is dropped anywhere on the page. Of a folder it takes `most` files and one more. */
export function onDrop(use, most) {
  const mark = (on) => document.body.classList.toggle("dropping", on);
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  document.ondragover = (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    mark(true);
  };
  document.ondragleave = (event) => event.relatedTarget || mark(false);
  document.ondrop = async (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    mark(false);
    const items = [...event.dataTransfer.items].filter(({ kind }) => kind === "file");
    const dropped = items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()]); // gone after a wait
    const found = [];
    for (const [entry, file] of dropped) {
      if (entry?.isDirectory) await walk(entry, found, most);
      else found.push({ path: file.name, file });
    }
    use(found);
  };
}

async function walk(entry, found, most) {
  if (found.length > most) return;
  if (entry.isFile) {
    found.push({ path: entry.fullPath.slice(1), file: await new Promise((...ends) => entry.file(...ends)) });
    return;
  }
  const reader = entry.createReader();
  for (let some; (some = await new Promise((...ends) => reader.readEntries(...ends))).length;) {
    for (const child of some) if (!isHidden(child.name)) await walk(child, found, most);
  }
}

/** The files as forms that are each small enough for one request. */
export function* batches(files) {
  let [form, count, bytes] = [new FormData(), 0, 0];
  for (const { path, file } of files) {
    if (count === BATCH.files || (count && bytes + file.size > BATCH.bytes)) {
      yield form;
      [form, count, bytes] = [new FormData(), 0, 0];
    }
    form.append("file", file, "upload");
    form.append("path", path);
    [count, bytes] = [count + 1, bytes + file.size];
  }
  if (count) yield form;
}
