// From screen to screen: welcome, calibration, instructions, trials, end.

const SCREENS = ["welcome", "calibration", "ready", "stage", "end"];
const CURRENT = `${PREFIX}current`;
const CALIBRATION = "spikecat-1-screen-pixels-per-cm";
const trueSize = design.trials.some((trial) => trial.widths.some(Boolean));
let session = null;
let turn = 0; // counts changes of screen, each of which stops the trials in progress

function show(name) {
  turn += 1;
  for (const each of SCREENS) element(each).hidden = each !== name;
  if (name !== "stage") clearStage();
}

function complain(text) {
  Object.assign(element("problem"), { textContent: text, hidden: false });
}

// Stored in the screen's own pixels, so that it survives the browser's zoom.
const pixelsPerCm = () => recall(CALIBRATION) / devicePixelRatio;

const trialsDone = ({ done }) => `${done.length} trial${done.length === 1 ? "" : "s"}`;

function welcome() {
  session = null;
  forget(CURRENT);
  show("welcome");
  element("scale").hidden = !trueSize || !pixelsPerCm();
  element("scale").firstChild.textContent = `This screen has ${pixelsPerCm().toFixed(1)} pixels a centimetre.`;
  const stored = storedSessions();
  element("stored").hidden = !stored.length;
  element("stored").lastElementChild.replaceChildren(...stored.map(storedRow));
  element("participant").value = "";
  element("participant").focus();
}

function storedRow(kept) {
  const row = document.createElement("tr");
  const button = (textContent, onclick) =>
    Object.assign(document.createElement("button"), { textContent, onclick, className: "plain" });
  const remove = () => {
    if (!confirm(`Delete the responses of ${kept.participant} from this browser?`)) return;
    forget(keyOf(kept.participant));
    welcome();
  };
  row.insertCell().append(kept.participant);
  row.insertCell().append(`${trialsDone(kept)}${kept.queue.length ? ", unfinished" : ""}`);
  row.insertCell().append(button("Save", () => download(kept)), " ", button("Delete", remove));
  return row;
}

function ready(notice = "") {
  if (trueSize && !pixelsPerCm()) return show("calibration");
  show("ready");
  const resumes = session.done.length ? `Kept so far: ${trialsDone(session)}.` : "";
  element("notice").textContent = notice || resumes;
  element("save-partial").hidden = !session.done.length;
  element("go").textContent = `Press space to ${session.done.length ? "go on" : "start"}`;
  document.activeElement.blur();
  if (trueSize && !design.trials.every(fitsScreen)) {
    complain("At their true size, some pictures are larger than this screen, and will be cut off.");
  }
}

function fitsScreen(trial) {
  const [width, height] = room(trial, screen.width, screen.height);
  return trial.images.every((index, place) => {
    const wide = trial.widths[place] * pixelsPerCm();
    return wide <= width && (wide * images[index].naturalHeight) / images[index].naturalWidth <= height;
  });
}

async function run() {
  show("stage");
  const mine = turn;
  const stopped = () => turn !== mine;
  await document.documentElement.requestFullscreen?.().catch(() => {}); // else use the window
  await measureFrames();
  while (session.queue.length) {
    if (stopped()) return;
    const trial = design.trials[session.queue[0]];
    const resumed = Boolean(session.open); // its picture may have been seen before a pause or reload
    session.open = true;
    keepSession(session);
    const result = await showTrial(trial, stopped);
    if (!result) return;
    const scale = trueSize ? rounded(10 * pixelsPerCm()) / 10 : null;
    session.open = false;
    const mySession = session; // a pause during the feedback may lead to another participant
    record(session, { ...result, onset: rounded(result.onset - session.started), resumed, scale });
    await showFeedback(trial, result.response, stopped);
    keepSession(mySession); // now with how long the picture stayed
    if (stopped()) return;
    const notice = changeAfter(trial, design.trials[session.queue[0]]);
    if (notice) return ready(notice);
  }
  show("end");
  forget(CURRENT);
  download(session);
  if (document.fullscreenElement) document.exitFullscreen();
}

function changeAfter(trial, next) {
  if (next && next.problem !== trial.problem) return "A new problem begins: the categories have changed.";
  if (next?.phase === "test" && trial.phase !== "test") return "Next, you will not be told if you were right.";
  return "";
}

function pause() {
  if (!element("stage").hidden) ready();
}

element("begin").onsubmit = (event) => {
  event.preventDefault();
  const participant = element("participant").value.trim();
  const kept = recall(keyOf(participant));
  if (!participant) return;
  if (kept && !kept.queue.length) {
    return complain(`${participant} has already finished. Use another name, or delete theirs below.`);
  }
  element("problem").hidden = true;
  session = kept ?? newSession(participant);
  keepSession(session);
  keep(CURRENT, participant);
  ready();
};

element("slider").oninput = () => (element("card").style.width = `${element("slider").value}px`);
element("calibrate").onsubmit = (event) => {
  event.preventDefault();
  keep(CALIBRATION, (element("slider").value * devicePixelRatio) / element("measured").value);
  session ? ready() : welcome();
};
element("recalibrate").onclick = () => show("calibration");
element("go").onclick = run;
element("save").onclick = element("save-partial").onclick = () => download(session);
element("next").onclick = element("leave").onclick = welcome;

addEventListener("keydown", (event) => {
  if (event.repeat || event.ctrlKey || event.metaKey) return;
  if (event.key === "Escape") {
    pause();
  } else if (!element("stage").hidden) {
    listener?.(keyName(event), event);
  } else if (!element("ready").hidden && keyName(event) === "space") {
    event.preventDefault();
    run();
  }
});
document.addEventListener("fullscreenchange", () => document.fullscreenElement || pause());
document.addEventListener("visibilitychange", () => document.hidden && pause());

element("slider").oninput();
element("legend").replaceChildren(...design.answers.map(answerLabel));
if (design.task === "categorisation") element("buttons").replaceChildren(...design.answers.map(answerLabel));

const loaded = (image) =>
  new Promise((resolve, reject) => {
    if (image.complete) return image.naturalWidth ? resolve() : reject();
    Object.assign(image, { onload: resolve, onerror: reject });
  });
Promise.all(images.map(loaded)).then(
  () => {
    Object.assign(element("start"), { disabled: false, textContent: "Begin" });
    const current = recall(CURRENT);
    session = current === null ? null : recall(keyOf(current));
    session ? ready() : welcome();
  },
  () => complain("This browser cannot show one of the pictures."),
);
