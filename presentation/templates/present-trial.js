// One trial on the stage. Times come from the frame clock and from the events' own stamps.

const element = (id) => document.getElementById(id);
const KEY_NAMES = {
  ArrowLeft: "left", ArrowRight: "right", ArrowUp: "up", ArrowDown: "down", " ": "space", Enter: "return",
};
const keyName = (event) => KEY_NAMES[event.key] ?? event.key?.toLowerCase();
const frame = () => new Promise(requestAnimationFrame);
const rounded = (ms) => Math.round(10 * ms) / 10;
const HALF_FRAME = 8; // ms: a wait ends on the frame that is nearest to its time

const images = design.images.map((source) => Object.assign(new Image(), { src: source, alt: "", draggable: false }));
let listener = null; // takes a key's name, and its event, while a response is awaited

// Resolves to the time of the frame in which the wait ends.
async function waitUntil(time, stopped) {
  let now = await frame();
  while (now < time - HALF_FRAME && !stopped()) now = await frame();
  return now;
}

// The trial's images, decoded and sized: true to the centimetre, or else no larger than fits.
async function prepare(trial) {
  const shown = trial.images.map((index) => images[index].cloneNode());
  await Promise.all(shown.map((image) => image.decode()));
  const [width, height] = room(trial);
  shown.forEach((image, place) => {
    const fitting = Math.min(image.naturalWidth, width, (0.8 * height * image.naturalWidth) / image.naturalHeight);
    image.style.width = `${trial.widths[place] ? trial.widths[place] * pixelsPerCm() : fitting}px`;
  });
  return shown;
}

// The width and height that each of a trial's images may take.
function room(trial, width = innerWidth, height = innerHeight) {
  const stacked = element("pictures").className === "vertical";
  return stacked ? [width, height / trial.images.length] : [width / trial.images.length, height];
}

// Resolves to the result, or to null if the trial was stopped before it had one.
async function showTrial(trial, stopped) {
  const pauseEnds = performance.now() + design.pause;
  const shown = await prepare(trial);
  const onset = await waitUntil(pauseEnds, stopped);
  if (stopped()) return null;
  element("pictures").replaceChildren(...shown);

  let result = null;
  listener = (key, event) => {
    const answer = design.answers.find((each) => each.key === key);
    if (result || event.timeStamp < onset) return;
    if (design.answers.length ? !answer : key !== design.nextKey) return;
    const how = event.type === "keydown" ? key : "click";
    result = { response: answer?.label ?? null, key: how, rt: rounded(event.timeStamp - onset) };
  };
  const over = () => stopped() || (result !== null && !design.timed);
  await waitUntil(design.duration ? onset + design.duration : Infinity, over);
  if (design.duration) element("pictures").replaceChildren();
  if (!design.timed && !over()) await waitUntil(Infinity, over);
  listener = null;
  if (stopped() && !result) return null;
  return { response: null, key: null, rt: null, ...result, onset: performance.timeOrigin + onset };
}

async function showFeedback(trial, response, stopped) {
  if (design.feedback && trial.answer !== null && trial.phase !== "test") {
    const above = element("pictures").firstChild?.offsetTop ?? innerHeight / 2 + 30;
    element("verdict").style.top = `${Math.max(8, above - 50)}px`;
    const verdict = response === null ? "Too slow" : "Wrong";
    element("verdict").textContent = response === trial.answer ? "✓ Right" : `✗ ${verdict}: it was ${trial.answer}`;
    await waitUntil(performance.now() + design.feedback, stopped);
  }
  clearStage();
}

function clearStage() {
  element("verdict").textContent = "";
  element("pictures").replaceChildren();
}

function answerLabel({ key, label }) {
  const span = document.createElement("span");
  const arrows = { left: "←", right: "→", up: "↑", down: "↓" };
  span.append(Object.assign(document.createElement("kbd"), { textContent: arrows[key] ?? key }), label);
  span.onpointerdown = (event) => listener?.(key, event);
  return span;
}

// A click or a touch answers too: on a category's label, or on a side of the screen.
element("stage").onpointerdown = (event) => {
  if (design.task === "categorisation") return;
  const sideways = design.answers[0]?.label === "left";
  const second = sideways ? event.clientX > innerWidth / 2 : event.clientY > innerHeight / 2;
  listener?.(design.answers[+second]?.key ?? design.nextKey, event);
};
