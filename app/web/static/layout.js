// The fields that say how to read a user's files, and messages that lead to them.

import { Form, label } from "./form.js";
import { element } from "./page.js";

const ORIGINS = { file: "Each file's name", folder: "Each file's folder" };
const TAKE_ORIGINS = ["subject", "problem", "order"];
const ROLES = {
  features: "Feature", digits: "Feature", numbers: "Feature", category: "Category", response: "Response", correct: "Correct",
  feedback: "Feedback", image: "Image", subject: "Subject", problem: "Problem", order: "Order", stimulus: "Stimulus",
};

const split = (text) => text.split(",").map((part) => part.trim()).filter(Boolean);
const same = (one, other) => one.toLowerCase() === other.toLowerCase();

export class LayoutForm extends Form {
  /** `sections` holds each heading's controls. `changed` is called after each change. */
  constructor(parent, sections, changed) {
    const headings = Object.fromEntries(Object.entries(sections).map(([title, [{ name }]]) => [name, title]));
    super(parent, Object.values(sections).flat(), { sections: headings });
    Object.assign(this, { changed, columns: [], tables: [] });
    parent.onchange = changed;
    for (const field of this.fields.values()) if (field.control.picks) this.addPicker(field);
  }

  /** A list to click in, under a field that can also be typed in. */
  addPicker({ control, input, row }) {
    const list = element("div", { className: "picker", role: "listbox", ariaLabel: label(control.name), tabIndex: -1, hidden: true });
    const many = control.picks === "columns";
    const values = () => (many ? split(input.value) : [input.value.trim()]);
    const isPicked = (name) => values().some((value) => same(value, name));
    const pick = (name) => {
      const others = many ? values().filter((value) => !same(value, name)) : [];
      this.set(control.name, (isPicked(name) ? others : [...others, name]).join(","));
      if (many) show();
      else list.hidden = true;
      this.changed();
    };
    const show = () => {
      const options = this.options(control);
      list.hidden = !options.length;
      list.replaceChildren(...options.map(({ name, holds }) => element("div",
        { role: "option", ariaSelected: isPicked(name), onclick: () => pick(name) },
        element("b", {}, name), element("span", {}, holds))));
    };
    input.classList.add("picks");
    input.placeholder = "choose or type";
    input.onclick = input.onfocus = () => (show(), list.scrollIntoView({ block: "nearest" }));
    input.oninput = show;
    input.onblur = () => (list.hidden = true);
    input.onkeydown = ({ key }) => {
      if (["Escape", "Enter"].includes(key)) list.hidden = true;
    };
    list.onmousedown = (event) => event.preventDefault(); // the field keeps the focus
    row.append(list);
  }

  options({ name, picks }) {
    if (picks === "file") return this.tables.map((table) => ({ name: table, holds: "" }));
    const origins = TAKE_ORIGINS.includes(name) ? Object.entries(ORIGINS) : [];
    const columns = this.columns.filter((column) => column.name);
    const free = origins.filter(([origin]) => !columns.some((column) => same(column.name, origin)));
    return [...columns, ...free.map(([origin, holds]) => ({ name: origin, holds }))];
  }

  /** What the form says that a column is, if anything. */
  roleOf(column) {
    const names = (field) => [this.get(field), ...split(this.get(field))];
    return ROLES[Object.keys(ROLES).find((field) => column && names(field).some((name) => same(name, column)))];
  }
}

/** A message's parts, in which each “Field” of these `forms` is a button that goes to it. */
export function linked(message, ...forms) {
  const fields = new Map(forms.flatMap((form) => [...form.fields].map(([name, field]) => [`“${label(name)}”`, field])));
  return message.split(/(“[A-Z][a-z ]+”)/).map((part) => {
    if (!fields.has(part)) return part;
    const { input, row } = fields.get(part);
    const onclick = () => {
      row.closest("details").open = true;
      row.scrollIntoView({ block: "center" });
      input.focus();
    };
    return element("button", { type: "button", className: "field", onclick }, part.slice(1, -1));
  });
}
