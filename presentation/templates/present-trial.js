// One trial on the stage. Times come from the frame clock and from the events' own stamps.

const element = (id) => document.getElementById(id);
const rounded = (ms) => Math.round(10 * ms) / 10;

const images = design.images.map((source) => Object.assign(new Image(), { src: source, alt: "", draggable: false }));
let listener = null; // takes a key's name, and its event, while a response is awaited
let onStage = null; // when the pictures on the stage appeared, and who is told how long they stayed

function putUp(pictures, onset, stayed) {
  element("pictures").replaceChildren(...pictures);
  onStage = { onset, stayed };
}

function takeDown(time) {
  element("pictures").replaceChildren();
  onStage?.stayed(rounded(time - onStage.onset));
  onStage = null;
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
  const together = Math.min(trial.images.length, 2); // a sample comes alone, at the choices' size
  return stacked ? [width, height / together] : [width / together, height];
}

// Shows the sample of a matching trial. Resolves to the frame in which the delay after it ends.
async function showSample(picture, onset, times, stopped) {
  putUp([picture], onset, (ms) => (times.sample = ms));
  const offset = await waitUntil(onset + design.matching.sample, stopped);
  if (stopped()) return offset;
  takeDown(offset);
  const end = design.matching.delay ? await waitUntil(offset + design.matching.delay, stopped) : offset;
  times.delay = rounded(end - offset);
  return end;
}

// Resolves to the result, or to null if the trial was stopped before it had one.
async function showTrial(trial, stopped) {
  const pauseEnds = performance.now() + design.pause;
  const shown = await prepare(trial);
  const times = {}; // filled in as each picture goes, which may be after the response is stored
  let onset = await waitUntil(pauseEnds, stopped);
  if (design.matching && !stopped()) onset = await showSample(shown.shift(), onset, times, stopped);
  if (stopped()) return null;
  putUp(shown, onset, (ms) => Object.assign(times, { shown: ms, frame: rounded(frameLength()) }));

  let result = null;
  listener = (key, event) => {
    const answer = design.answers.find((each) => each.key === key);
    if (result || event.timeStamp < onset) return;
    if (design.answers.length ? !answer : key !== design.nextKey) return;
    const how = event.type === "keydown" ? key : "click";
    result = { response: answer?.label ?? null, key: how, rt: rounded(event.timeStamp - onset) };
  };
  const over = () => stopped() || (result !== null && !design.timed);
  const offset = await waitUntil(design.duration ? onset + design.duration : Infinity, over);
  if (design.duration && !stopped()) takeDown(offset);
  if (!design.timed && !over()) await waitUntil(Infinity, over);
  listener = null;
  if (stopped() && !result) return null;
  return { response: null, key: null, rt: null, ...result, times, onset: performance.timeOrigin + onset };
}

async function showFeedback(trial, response, stopped) {
  if (design.feedback && trial.answer !== null && trial.phase !== "test") {
    const above = element("pictures").firstChild?.offsetTop ?? innerHeight / 2 + 30;
    element("verdict").style.top = `${Math.max(8, above - 50)}px`;
    const verdict = response === null ? "Too slow" : "Wrong";
    element("verdict").textContent = response === trial.answer ? "✓ Right" : `✗ ${verdict}: it was ${trial.answer}`;
    await waitUntil(performance.now() + design.feedback, stopped);
  }
  if (!stopped()) clearStage(lastFrame);
}

function clearStage(time = performance.now()) {
  element("verdict").textContent = "";
  takeDown(time);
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
