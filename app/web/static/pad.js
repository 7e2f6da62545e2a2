// The drawing pad. An image is `side` x `side` pixels of red, green and blue bytes, in base 64.

import { data, element } from "./page.js";

const { side } = data;
const STROKE = 0.075;

/** Each shape's strokes, through points from -1 to 1. */
const SHAPES = [
  [Array.from({ length: 13 }, (_, n) => [Math.cos((n * Math.PI) / 6), Math.sin((n * Math.PI) / 6)])],
  [[[-0.9, -0.9], [0, 0], [0.9, 0.9]], [[0.9, -0.9], [0, 0], [-0.9, 0.9]]],
  [[[0, -1], [1, 0.85], [-1, 0.85], [0, -1]]],
];

/** A small seeded generator, so that the first lesson is always the same. */
let state = 20130731;
const jitter = (most) => most * (2 * ((state = (state * 48271) % 2147483647) / 2147483647) - 1);

function penOf(canvas) {
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  const lineWidth = STROKE * canvas.width;
  return Object.assign(pen, { lineWidth, lineCap: "round", lineJoin: "round", fillStyle: "#fff", imageSmoothingQuality: "high" });
}

function read(canvas) {
  const pen = penOf(element("canvas", { width: side, height: side }));
  pen.drawImage(canvas, 0, 0, side, side);
  return btoa(String.fromCharCode(...pen.getImageData(0, 0, side, side).data.filter((_, n) => n % 4 < 3)));
}

export function canvasOf(image) {
  const [canvas, pixels] = [element("canvas", { width: side, height: side }), new ImageData(side, side)];
  pixels.data.fill(255);
  [...atob(image)].forEach((byte, n) => (pixels.data[n + Math.floor(n / 3)] = byte.charCodeAt(0)));
  penOf(canvas).putImageData(pixels, 0, 0);
  return canvas;
}

/** A ring, a cross or a triangle, a little different every time. */
export function sketch(kind, ink = "#000") {
  const canvas = element("canvas", { width: 4 * side, height: 4 * side });
  const [pen, radius] = [penOf(canvas), 0.33 + jitter(0.03)];
  const [left, top] = [0.5 + jitter(0.03), 0.5 + jitter(0.03)];
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.strokeStyle = ink;
  for (const stroke of SHAPES[kind % SHAPES.length]) {
    const shake = 0.1 / stroke.length ** 0.75;
    pen.beginPath();
    for (const [x, y] of stroke) {
      pen.lineTo(canvas.width * (left + radius * x + jitter(shake)), canvas.width * (top + radius * y + jitter(shake)));
    }
    pen.stroke();
  }
  return read(canvas);
}

export class Pad {
  /** `finished` is called after each stroke, and `ink` gives the pen's colour. */
  constructor(canvas, finished, ink) {
    Object.assign(this, { canvas, pen: penOf(canvas) });
    const extend = (event) => {
      const scale = canvas.width / canvas.clientWidth;
      this.pen.lineTo(scale * event.offsetX + 0.01, scale * event.offsetY);
      this.pen.stroke();
    };
    canvas.onpointerdown = (event) => {
      if (!this.unfinished) this.clear();
      this.unfinished = true;
      canvas.setPointerCapture(event.pointerId);
      this.pen.strokeStyle = ink();
      this.pen.beginPath();
      this.pen.moveTo(...[event.offsetX, event.offsetY].map((at) => (at * canvas.width) / canvas.clientWidth));
      extend(event);
    };
    canvas.onpointermove = (event) => canvas.hasPointerCapture(event.pointerId) && extend(event);
    canvas.onlostpointercapture = () => {
      this.image = read(canvas);
      finished();
    };
  }

  clear() {
    this.pen.fillRect(0, 0, this.canvas.width, this.canvas.height);
    this.image = read(this.canvas);
  }

  /** Shows a whole image. The next stroke starts a new drawing. */
  show(image) {
    this.pen.drawImage(canvasOf(image), 0, 0, this.canvas.width, this.canvas.height);
    Object.assign(this, { image, unfinished: false });
  }

  get blank() {
    const bytes = atob(this.image);
    return bytes === bytes.slice(0, 3).repeat(side * side);
  }
}
