// What each person did: kept in the browser after every trial, and saved as a table.

const PREFIX = `spikecat-${design.version}-${design.id}-`;
const memory = new Map(); // stands in where the browser refuses to store

function keep(key, value) {
  memory.set(key, value);
  try {
    localStorage.setItem(key, JSON.stringify(value));
  } catch {
    complain("This browser cannot store the responses: a reload will lose those not yet saved.");
  }
}

function recall(key) {
  try {
    return memory.get(key) ?? JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

function forget(key) {
  memory.delete(key);
  try {
    localStorage.removeItem(key);
  } catch {}
}

const keyOf = (participant) => `${PREFIX}of-${participant}`;
const keepSession = (session) => keep(keyOf(session.participant), session);

function storedSessions() {
  const keys = new Set(memory.keys());
  try {
    Object.keys(localStorage).forEach((key) => keys.add(key));
  } catch {}
  return [...keys].filter((key) => key.startsWith(keyOf(""))).sort().map(recall).filter(Boolean);
}

// `queue` holds the numbers of the trials to come, and `done` the responses.
function newSession(participant) {
  const queue = design.trials.map((_, index) => index);
  if (design.shuffle) {
    let start = 0;
    for (const end of queue.keys()) {
      if (!sameBlock(design.trials[start], design.trials[end])) start = end;
      const other = start + Math.floor(Math.random() * (end - start + 1));
      [queue[end], queue[other]] = [queue[other], queue[end]];
    }
  }
  return { participant, started: Date.now(), queue, done: [] };
}

function sameBlock(one, other) {
  return ["problem", "phase", "block", "setSize"].every((name) => one[name] === other?.[name]);
}

function record(session, result) {
  const trial = design.trials[session.queue[0]];
  session.done.push({ index: session.queue.shift(), ...result });
  if (design.criterion && !sameBlock(trial, design.trials[session.queue[0]])) endBlock(session, trial);
  keepSession(session);
}

// Drops the trials that this person no longer needs, now that the block of `last` is over.
function endBlock(session, last) {
  const block = session.done.filter(({ index }) => sameBlock(last, design.trials[index]));
  const right = block.filter(({ index, response }) => response === design.trials[index].answer);
  const passed = right.length / block.length >= design.criterion;
  let needless = ({ phase, problem }) =>
    passed && last.phase === "train" && phase === "train" && problem === last.problem;
  if (design.matching) {
    const larger = design.trials.find(({ setSize }) => setSize > last.setSize);
    const next = (passed && larger?.setSize) || last.setSize;
    needless = ({ block, setSize }) => block === last.block + 1 && setSize !== next;
  }
  session.queue = session.queue.filter((index) => !needless(design.trials[index]));
}

// A spreadsheet runs text that starts with = + - or @, unless an apostrophe comes first.
function cell(value) {
  if (typeof value !== "string") return value ?? "";
  const isNumber = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$/.test(value);
  const text = /^'*[=+\-@\t\r]/.test(value) && !isNumber ? `'${value}` : value;
  return /[",;\r\n\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function download(session) {
  const recorded = ["response", "key", "correct", "rt_ms", "onset_ms", "resumed"];
  const about = ["pixels_per_cm", "session_started", "format_version"];
  const started = new Date(session.started).toISOString();
  const timed = ["shown_ms", "frame_ms", ...(design.matching ? ["sample_ms", "delay_ms", "novel"] : [])];
  const seen = new Set();
  const rows = session.done.map((result, place) => {
    const { answer, values, images: pictures } = design.trials[result.index];
    const correct = answer === null || result.response === null ? null : +(result.response === answer);
    const measured = [result.response, result.key, correct, result.rt, result.onset, +result.resumed];
    const { shown, frame: frameMs, sample, delay } = result.times ?? {};
    const times = [shown, frameMs, sample, delay, +!seen.has(pictures[0])].slice(0, timed.length);
    pictures.forEach((picture) => seen.add(picture));
    return [session.participant, place + 1, ...measured, ...values, result.scale, started, design.version, ...times];
  });
  const lines = [["subject", "trial", ...recorded, ...design.columns, ...about, ...timed], ...rows];
  const text = lines.map((line) => line.map(cell).join(",") + "\r\n").join("");
  const link = document.createElement("a");
  // The byte-order mark tells Excel that the text is UTF-8.
  link.href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  link.download = `responses-${session.participant.replace(/[^\p{L}\p{N}_-]/gu, "_")}.csv`;
  link.click();
}
