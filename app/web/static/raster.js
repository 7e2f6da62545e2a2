// Draws populations as lanes of spikes over time, with curves in a last lane.

const [LEFT, BOTTOM, GAP] = [124, 24, 5];
const [INK, SOFT, LANE] = ["#e9eef5", "#9aa8ba", "#1a2535"];
export const BRIGHT = ["#5ab4f0", "#ff9248", "#35d0a0", "#e9a0cb", "#f5c04a", "#b5e2fb"];

function* spikesOf({ bits, neurons }) {
  const bytes = atob(bits);
  for (let byte = 0; byte < bytes.length; byte++) {
    for (let value = bytes.charCodeAt(byte), bit = 7; value; value >>= 1, bit--) {
      if (value & 1) yield [Math.floor((8 * byte + bit) / neurons), (8 * byte + bit) % neurons];
    }
  }
}

export class Raster {
  /** `notes` gives a few words on each population, by name. */
  constructor(canvas, notes) {
    Object.assign(this, { canvas, notes });
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  /**
   * A scene has `populations`, `marks` ([step, text]) and `curves` ({name, lines, top, colours}).
   * A population with a number of `pools` gets a colour for each.
   */
  show(scene, milliseconds = 0) {
    this.scene = scene;
    cancelAnimationFrame(this.frame);
    const still = !milliseconds || matchMedia("(prefers-reduced-motion: reduce)").matches;
    const start = performance.now();
    const advance = () => {
      this.share = still ? 1 : Math.min(1, (performance.now() - start) / milliseconds);
      this.draw();
      if (this.share < 1) this.frame = requestAnimationFrame(advance);
    };
    advance();
  }

  draw() {
    if (!this.scene) return;
    const { canvas, scene } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = (this.pen = canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.textBaseline = "middle";

    const lanes = [...scene.populations, ...(scene.curves ? [scene.curves] : [])];
    const steps = scene.populations[0].steps;
    const [span, pitch] = [width - LEFT - 1, (height - BOTTOM) / lanes.length];
    const x = (step) => LEFT + (span * step) / steps;
    lanes.forEach((lane, place) => {
      const box = { top: place * pitch, height: pitch - GAP, span, x, now: this.share * steps };
      pen.fillStyle = LANE;
      pen.fillRect(LEFT, box.top, span, box.height);
      this.write(lane.name[0].toUpperCase() + lane.name.slice(1), 0, box.top + box.height / 2 - 7, INK, "600 13px");
      this.write(this.notes[lane.name] ?? "", 0, box.top + box.height / 2 + 9, SOFT);
      if (lane.lines) this.drawCurves(lane, box);
      else if (lane.values) this.drawValues(lane, box);
      else this.drawSpikes(lane, box);
    });
    if (steps) this.drawTime(steps, x, height - BOTTOM);
  }

  drawSpikes(lane, { top, height, x, now }) {
    const tall = Math.max(1.5, height / lane.neurons);
    this.pen.fillStyle = "#bfe1f8";
    for (const [step, neuron] of spikesOf(lane)) {
      if (step >= now) break;
      if (lane.pools) this.pen.fillStyle = BRIGHT[Math.floor((lane.pools * neuron) / lane.neurons)];
      this.pen.fillRect(x(step), top + ((height - tall) * neuron) / (lane.neurons - 1), 1.5, tall);
    }
  }

  drawValues({ values }, { top, height, span }) {
    const [low, high] = [Math.min(0, ...values), Math.max(1e-9, ...values)];
    const y = (value) => top + height - ((height - 20) * (value - low)) / (high - low);
    const wide = span / values.length;
    this.pen.fillStyle = "#8cc4ea";
    values.forEach((value, unit) => this.pen.fillRect(LEFT + unit * wide + 1, y(0), wide - 2, y(value) - y(0)));
    this.write(low < 0 ? "" : `up to ${high.toFixed(0)} Hz`, LEFT + span - 6, top + 10, SOFT, "11px", "right");
  }

  drawCurves({ lines, top: highest, colours }, { top, height, x, now }) {
    const { pen } = this;
    const y = (value) => top + 2 + (height - 4) * (1 - Math.max(0, Math.min(1, value / highest)));
    lines.forEach((line, index) => {
      pen.beginPath();
      line.slice(0, now).forEach((value, step) => pen.lineTo(x(step + 1), y(value)));
      Object.assign(pen, { strokeStyle: colours[index], lineWidth: 2, lineJoin: "round" });
      pen.stroke();
    });
  }

  drawTime(steps, x, bottom) {
    const { pen } = this;
    for (const [step, text] of this.scene.marks) {
      pen.fillStyle = "#ffffff40";
      pen.fillRect(x(step), 0, 1, bottom + 14);
      if (x(steps) - x(step) > pen.measureText(text).width + 55) this.write(text, x(step) + 5, bottom + 9, SOFT);
    }
    this.write(`${Math.round(this.share * steps)} ms`, x(steps), bottom + 9, SOFT, "11px", "right");
    pen.fillStyle = INK;
    if (this.share < 1) pen.fillRect(x(this.share * steps), 0, 1, bottom - GAP);
  }

  write(text, x, y, fillStyle, size = "11px", textAlign = "left") {
    Object.assign(this.pen, { fillStyle, textAlign, font: `${size} ${getComputedStyle(document.body).fontFamily}` });
    this.pen.fillText(text, x, y);
  }
}
