// The frame clock. Screens refresh at 60 to 240 Hz and more, so the length of a frame is measured.

const RECENT_FRAMES = 31;
const intervals = [];
let lastFrame = 0;

// In ms. The median passes over frames that were dropped.
const frameLength = () => [...intervals].sort((a, b) => a - b)[intervals.length >> 1] ?? 0;

// Resolves to the next frame's time. What is changed straight afterwards is drawn in that frame.
async function frame() {
  const now = await new Promise(requestAnimationFrame);
  if (lastFrame && now > lastFrame) intervals.push(now - lastFrame);
  if (intervals.length > RECENT_FRAMES) intervals.shift();
  return (lastFrame = now);
}

async function measureFrames() {
  while (intervals.length < 9) await frame();
}

// Resolves to the time of the frame that is nearest to `time`, and never to the present one.
async function waitUntil(time, stopped) {
  let now = await frame();
  while (now < time - frameLength() / 2 && !stopped()) now = await frame();
  return now;
}
