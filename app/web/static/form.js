// Forms that are built from the controls which the server describes.

import { element } from "./page.js";

export const label = (name) => (name[0].toUpperCase() + name.slice(1)).replaceAll("_", " ");
const valueOf = (input) => (input.type === "checkbox" ? input.checked : input.value.trim());

function inputFor(control) {
  if (control.switch) return element("input", { type: "checkbox" });
  if (control.lines) return element("textarea", { rows: 1, placeholder: "unset", spellcheck: false });
  if (control.choices.length) return element("select", {}, ...control.choices.map((c) => new Option(c)));
  return element("input", { placeholder: control.placeholder ?? (control.default || "unset"), spellcheck: false, autocomplete: "off" });
}

export class Form {
  /** `sections` maps a control's name to the heading that begins at it; the first is open. */
  constructor(parent, controls, { prefix = "", sections = {}, values = {} } = {}) {
    this.fields = new Map();
    const groups = new Map(Object.entries(sections).map(([name, title], place) => (
      [name, element("details", { open: place === 0 }, element("summary", {}, title))])));
    parent.replaceChildren(...groups.values());
    let group = parent;
    for (const control of controls) {
      group = groups.get(control.name) ?? group;
      const input = Object.assign(inputFor(control), { id: `${parent.id}-${control.name}` });
      const row = element("div", { className: "control" },
        element("label", { htmlFor: input.id }, label(control.name)), input,
        element("p", { className: "hint" }, control.help.replaceAll("`", "").replace(/--([a-z-]+)/g, "“$1”")));
      row.dataset.control = prefix + control.name;
      input.addEventListener("input", () => this.mark(control.name));
      this.fields.set(control.name, { control, input, row });
      this.set(control.name, values[control.name] ?? control.default);
      (control.name === "seed" ? parent.querySelector("details") ?? group : group).append(row);
    }
  }

  get(name) {
    return valueOf(this.fields.get(name).input);
  }

  set(name, value) {
    const { input } = this.fields.get(name);
    if (input.type === "checkbox") input.checked = String(value) === "true";
    else input.value = value;
    this.mark(name);
  }

  /** Sets every field, and opens the sections that then hold a value. */
  restore(values) {
    for (const [name, { control, row }] of this.fields) {
      this.set(name, values[name] ?? control.default);
      if (this.differs(name)) row.closest("details").open = true;
    }
  }

  /** The values that differ from their defaults. */
  get changes() {
    const names = [...this.fields.keys()].filter((name) => this.differs(name));
    return Object.fromEntries(names.map((name) => [name, this.get(name)]));
  }

  differs(name) {
    return this.get(name) !== "" && this.get(name) !== this.fields.get(name).control.default;
  }

  mark(name) {
    this.fields.get(name).row.classList.toggle("changed", this.differs(name));
  }
}
