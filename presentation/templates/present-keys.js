// Which of the design's keys was pressed, on any keyboard layout.

const KEY_NAMES = {
  ArrowLeft: "left", ArrowRight: "right", ArrowUp: "up", ArrowDown: "down", " ": "space", Enter: "return",
};
const KEYS_BY_PLACE = {
  Space: "space", Comma: ",", Period: ".", Slash: "/", Semicolon: ";", Quote: "'", Backquote: "`",
  BracketLeft: "[", BracketRight: "]", Backslash: "\\", Minus: "-", Equal: "=",
};
const designKeys = design.answers.length ? design.answers.map(({ key }) => key) : [design.nextKey];

// A key counts as its character, if the design uses that, so that the legend is always true. If not,
// it counts as the key in its place on a US keyboard: Cyrillic а is f, and AZERTY's & is 1.
function keyName({ key, code }) {
  const typed = KEY_NAMES[key] ?? key?.toLowerCase();
  if (designKeys.includes(typed)) return typed;
  return KEYS_BY_PLACE[code] ?? code?.match(/^(?:Key|Digit|Numpad)(.)$/)?.[1].toLowerCase() ?? typed;
}
