// The editor of a RUBubble base: drag its spheres in two views, and set each one's properties.

import { $, attempt, fillSelect, Mistake, shape } from "./page.js";

const REACH = 100;
const LIMITS = { x: [-REACH, REACH], y: [-REACH, REACH], z: [-REACH, REACH], size: [0.01, REACH], hue: [0, 1], saturation: [0, 1], value: [0, 1] };
/** For each view: the property that runs upwards, and a sphere's nearness to the viewer. */
const VIEWS = { front: ["z", ({ y }) => -y], above: ["y", ({ z }) => z] };

const rounded = (number) => Number(number.toFixed(3));

function paint({ hue, saturation, value }) {
  const lightness = value * (1 - saturation / 2);
  const chroma = lightness % 1 ? (value - lightness) / Math.min(lightness, 1 - lightness) : 0;
  return `hsl(${360 * hue} ${100 * chroma}% ${100 * lightness}%)`;
}

export class SphereEditor {
  /** `changed` is called with the spheres after each edit. */
  constructor(changed) {
    Object.assign(this, { changed, spheres: [], chosen: 0 });
    for (const view of Object.keys(VIEWS)) this.listen($(view), VIEWS[view][0]);
    for (const [name, [low, high]] of Object.entries(LIMITS)) {
      $(`sphere-${name}`).closest(".control").onchange = () => attempt(`sphere-${name}`, () => {
        const number = Number($(`sphere-${name}`).value.trim() || NaN);
        if (!(low <= number && number <= high)) throw new Mistake(`Give a number from ${low} to ${high}.`);
        this.spheres[this.chosen][name] = number;
        this.commit();
      });
    }
    $("sphere").onchange = ({ target }) => this.choose(target.selectedIndex);
    $("add-sphere").onclick = () => {
      const hue = rounded((0.382 * this.spheres.length) % 1);
      this.chosen = this.spheres.push({ x: 0, y: -0.6, z: 0, size: 0.16, hue, saturation: 0.85, value: 0.9 }) - 1;
      this.commit();
    };
    $("drop-sphere").onclick = () => {
      this.spheres.splice(this.chosen, 1);
      this.commit();
    };
  }

  show(spheres) {
    if (this.grip || JSON.stringify(spheres) === JSON.stringify(this.spheres)) return;
    this.spheres = structuredClone(spheres);
    this.choose(this.chosen);
  }

  commit() {
    this.choose(this.chosen);
    this.changed(structuredClone(this.spheres));
  }

  choose(index) {
    this.chosen = Math.min(index, this.spheres.length - 1);
    if (!this.grip) {
      const reaches = this.spheres.map(({ x, y, z, size }) => size + Math.max(...[x, y, z].map(Math.abs)));
      this.field = Math.max(1, ...reaches);
    }
    fillSelect($("sphere"), this.spheres.map((_, n) => String(n + 1)), String(this.chosen + 1));
    for (const name of Object.keys(LIMITS)) {
      for (const input of $(`sphere-${name}`).closest(".control").querySelectorAll("input")) {
        input.value = rounded(this.spheres[this.chosen][name]);
      }
    }
    $("drop-sphere").disabled = this.spheres.length === 1;
    for (const view of Object.keys(VIEWS)) this.draw($(view), ...VIEWS[view]);
  }

  draw(svg, up, nearness) {
    const { field } = this;
    const thin = { "vector-effect": "non-scaling-stroke" };
    const circle = (sphere, looks) => shape("circle", { cx: sphere.x, cy: -sphere[up], r: sphere.size, ...thin, ...looks });
    const farFirst = [...this.spheres.entries()].sort(([, a], [, b]) => nearness(a) - nearness(b));
    svg.setAttribute("viewBox", [-field, -field, 2 * field, 2 * field].join(" "));
    svg.replaceChildren(
      shape("path", { d: `M${-field} 0H${field}M0 ${-field}V${field}`, stroke: "#2c3a4e", ...thin }),
      ...farFirst.map(([index, sphere]) => circle(sphere, { fill: paint(sphere), stroke: "#121a26", "data-index": index })),
      circle(this.spheres[this.chosen], { fill: "none", stroke: "#fff", "stroke-width": 2, "pointer-events": "none" }),
    );
  }

  listen(svg, up) {
    const place = ({ clientX, clientY }) => new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
    svg.onpointerdown = (event) => {
      if (!event.target.dataset.index) return;
      const [index, { x, y }] = [Number(event.target.dataset.index), place(event)];
      this.grip = { x: this.spheres[index].x - x, y: this.spheres[index][up] + y };
      svg.setPointerCapture(event.pointerId);
      this.choose(index);
    };
    svg.onpointermove = (event) => {
      if (!this.grip) return;
      const [{ x, y }, edge] = [place(event), Math.min(REACH, this.field)];
      const inside = (at) => rounded(Math.max(-edge, Math.min(edge, at)));
      Object.assign(this.spheres[this.chosen], { x: inside(this.grip.x + x), [up]: inside(this.grip.y - y) });
      this.grip.moved = true;
      this.choose(this.chosen);
    };
    svg.onpointerup = svg.onpointercancel = () => {
      const moved = this.grip?.moved;
      this.grip = null;
      if (moved) this.commit();
    };
  }
}
