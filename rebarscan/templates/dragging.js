// The corrections as frames on the plots. Those of the chosen kind can be dragged, by a side or whole; elsewhere a drag adds one.
const SHORTEST_DRAG = 4; // pixels
let drag = null;

const shareOf = (station) => (station - view.span[0]) / (view.span[1] - view.span[0]);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function place(frame, [start, end, low, high]) {
  const [first, last] = [start, end].map((station) => clamp(shareOf(station), 0, 1)).sort((a, b) => a - b);
  const map = 1 - view.mapTop;
  const [top, height] = low === undefined ? [0, 1] : [1 - (map * Math.max(low, high)) / 360, (map * Math.abs(high - low)) / 360];
  const shares = { left: first, width: last - first, top, height };
  for (const [side, share] of Object.entries(shares)) frame.style[side] = `${100 * share}%`;
}

function addFrame(kind, index, values) {
  const frame = make("div", { className: `marked ${kind}${kind === tool() ? " chosen" : ""}` });
  frame.append(make("span"), make("span"));
  Object.assign(frame.dataset, { kind, index });
  element("track").append(frame);
  place(frame, values);
  return frame;
}

function showMarks() {
  document.querySelectorAll("#track .marked, #track .undecided").forEach((frame) => frame.remove());
  for (const stretch of undecided) place(element("track").appendChild(make("div", { className: "undecided" })), stretch);
  for (const kind of Object.keys(KINDS)) {
    listOf(kind).forEach((values, index) => {
      const [start, end, low, high] = values; // a patch may run through the angle 0
      for (const part of low > high ? [[start, end, low, 360], [start, end, 0, high]] : [values]) addFrame(kind, index, part);
    });
  }
}

function pointed(event) {
  const box = element("track").getBoundingClientRect();
  const station = view.span[0] + clamp((event.clientX - box.left) / box.width, 0, 1) * (view.span[1] - view.span[0]);
  return [station, 360 * clamp((box.bottom - event.clientY) / box.height / (1 - view.mapTop), 0, 1)];
}

addEventListener("pointerdown", (event) => {
  if (event.button || !event.target.closest("#track")) return;
  const [frame, from] = [event.target.closest(".marked"), pointed(event)];
  if (frame) {
    const { kind, index } = frame.dataset;
    const moved = event.target === frame ? [0, 1] : [[...frame.children].indexOf(event.target)];
    const values = listOf(kind)[index];
    drag = { kind, index: Number(index), frame, at: ([station]) => values.map((each, n) => each + (moved.includes(n) ? station - from[0] : 0)) };
  } else {
    const round = (angle) => (tool().endsWith("patches") ? [from[1], angle].sort((a, b) => a - b) : []);
    drag = { kind: tool(), index: listOf(tool()).length, at: ([station, angle]) => [from[0], station, ...round(angle)] };
  }
  drag.x = event.clientX;
  event.preventDefault();
  element("track").focus({ preventScroll: true });
});

addEventListener("pointermove", (event) => {
  if (!drag || (!drag.values && Math.abs(event.clientX - drag.x) < SHORTEST_DRAG)) return;
  drag.values = drag.at(pointed(event));
  drag.frame ??= addFrame(drag.kind, drag.index, drag.values);
  place(drag.frame, drag.values);
});

addEventListener("pointerup", () => {
  const { kind, index, values } = drag ?? {};
  drag = null;
  if (!values) return;
  const [start, end, low, high] = values;
  const angles = low === undefined ? [] : low === high ? [0, 360] : [low, high]; // off the map, it goes all round
  change(kind, index, [Math.min(start, end), Math.max(start, end), ...angles]);
});

document.querySelectorAll("[name=tool]").forEach((choice) => (choice.onchange = showMarks));
showCorrections();
showFigures();
