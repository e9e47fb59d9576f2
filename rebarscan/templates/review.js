// The corrections, their history, and the figures that they give. The server analyses the bar and sends its page anew.
const KINDS = { yield_zones_mm: "Yield zone", exclude_mm: "Left out", intact_patches: "Intact", corroded_patches: "Corroded",
  aside_patches: "Not the bar", steel_patches: "The bar", covered_patches: "Covered" };
const LIMITS = ["station_min_mm", "station_max_mm", "radius_min_mm", "radius_max_mm", "rolled_diameter_mm"];
const FOUND_AT = 0.1; // mm, to which a front that was found is rounded
const stateOf = (page) => JSON.parse(page.getElementById("state").textContent);
const make = (tag, properties = {}) => Object.assign(document.createElement(tag), properties);
const tool = () => document.querySelector("[name=tool]:checked").value;
const opened = stateOf(document);
const undone = [];
let state = opened, corrections = opened.corrections, view = showBar(), asked = 0, leaving = false, undecided = opened.undecided;
let version = opened.version, analysing = Promise.resolve();

// Zones are those that were found until the user touches one.
const listOf = (kind) => corrections[kind] ?? (kind === "yield_zones_mm" ? state.zones : []);

function change(kind, index, values) {
  const list = [...listOf(kind)];
  list.splice(index, 1, ...(values ? [values.map((value) => Math.round(10 * value) / 10)] : []));
  const next = kind === "yield_zones_mm" ? withZones(list) : { ...corrections, [kind]: list };
  if (kind === "yield_zones_mm" && next.loaded === false) delete next.loaded;
  correct(next);
}

// To correct one front says nothing of the others, or of an undecided stretch. Those stay unsettled until they are touched.
function withZones(zones, settled = []) {
  const fronts = state.zones.flat().map((front) => [front - FOUND_AT, front + FOUND_AT]);
  const before = corrections.yield_zones_mm ? corrections.unsettled_mm ?? [] : [...fronts, ...state.undecided];
  const isFront = ([start, end]) => end - start < 3 * FOUND_AT;
  const overlaps = ([start, end]) => [...zones, ...settled].some(([from, to]) => start < to && from < end);
  const stands = ([start, end]) => zones.flat().some((front) => start < front && front < end);
  const unsettled = before.filter((each) => (isFront(each) ? stands(each) : !overlaps(each)));
  const next = { ...corrections, yield_zones_mm: zones, unsettled_mm: unsettled.map((each) => each.map((end) => Math.round(100 * end) / 100)) };
  if (!unsettled.length) delete next.unsettled_mm;
  return next;
}

function correct(next) {
  undone.push(corrections);
  analysing = analyse(next);
}

async function post(action, content) {
  const sent = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(content) };
  const response = await fetch(action, sent).catch(() => {
    throw new Error("rebarscan review is no longer running");
  });
  if (!response.ok) throw Object.assign(new Error(await response.text()), { status: response.status });
  return response;
}

function report(text, failed = false) {
  Object.assign(element("progress"), { textContent: text, className: failed ? "failed" : "" });
}

async function analyse(next) {
  const [own, began] = [++asked, performance.now()];
  [corrections, leaving] = [next, false];
  report("Analysing…");
  showCorrections();
  try {
    const text = await (await post("analyse", next)).text();
    if (own !== asked) return;
    showPage(new DOMParser().parseFromString(text, "text/html"));
    report(`Analysed in ${((performance.now() - began) / 1000).toFixed(2)} s.`);
  } catch (error) {
    if (own === asked) report(`Not analysed: ${error.message}. Correct that, or undo it.`, true);
  }
}

// The plots stay where they are on the screen, however much the text above them grows.
function showPage(page) {
  const top = element("track").getBoundingClientRect().top, focused = document.activeElement.id;
  state = stateOf(page);
  if (state.undecided.length) undecided = state.undecided; // they stay on offer once a choice has settled them
  page.querySelectorAll("main img").forEach((fresh) => {
    const old = [...document.querySelectorAll("main img")].find((each) => each.alt === fresh.alt);
    if (old?.naturalWidth) fresh.style.aspectRatio = `auto ${old.naturalWidth} / ${old.naturalHeight}`;
  });
  document.querySelector("main").replaceWith(page.querySelector("main"));
  view = showBar();
  scrollBy(0, element("track").getBoundingClientRect().top - top);
  if (focused === "track") element("track").focus({ preventScroll: true });
  showCorrections();
  showFigures();
}

function showFigures() {
  const compared = (key, label, before, now) => {
    const row = make("tr");
    row.append(make("th", { textContent: label }), make("td", { textContent: before }));
    row.append(make("td", { textContent: now, id: `now-${key}`, className: before === now ? "" : "changed" }));
    return row;
  };
  const rows = state.figures.flatMap(([key, name, unit, now], place) => {
    const before = opened.figures[place].at(-1);
    return before || now ? [compared(key, `${name} (${unit})`, before || "–", now || "–")] : [];
  });
  const doubts = [opened, state].map((each) => each.doubts.join(". ") || "none");
  element("change").tBodies[0].replaceChildren(...rows, compared("doubts", "Doubts", ...doubts));
}

// A comma is a decimal mark. A field for numbers would drop it, and read 130,5 as 1305.
const numberIn = (field) => (/^\s*-?\d+([.,]\d*)?\s*$/.test(field.value) ? Number(field.value.replace(",", ".")) : NaN);

function newRow(kind, index, count) {
  const row = make("li", { id: `${kind}-${index}` });
  const name = `${KINDS[kind]} ${index + 1}`;
  row.append(make("span", { className: `swatch ${kind}` }), ` ${KINDS[kind]}`, make("br"));
  const fields = ["start in mm", "end in mm", "from angle", "to angle"].slice(0, count).map((label, place) => {
    const field = make("input", { inputMode: "decimal", ariaLabel: `${name}, ${label}` });
    row.append(...(place === 2 ? [make("br"), "from "] : []), field, [" to ", " mm ", " to ", "° "][place]);
    return field;
  });
  row.addEventListener("change", () => {
    const wrong = fields.find((field) => Number.isNaN(numberIn(field)));
    if (wrong) report(`“${wrong.value}” is not a number.`, true);
    else change(kind, index, fields.map(numberIn));
  });
  row.append(make("button", { textContent: "✕", ariaLabel: `Remove ${name}`, onclick: () => (element("add").focus(), change(kind, index)) }));
  return row;
}

// Rows are kept, not made anew, so that neither the focus nor what is being typed is lost.
function showCorrections() {
  const rows = Object.keys(KINDS).flatMap((kind) => listOf(kind).map((values, index) => {
    const row = element(`${kind}-${index}`) ?? newRow(kind, index, values.length);
    row.querySelectorAll("input").forEach((field, place) => {
      if (field.defaultValue !== String(values[place])) field.value = field.defaultValue = values[place];
    });
    return row;
  }));
  const limits = LIMITS.filter((key) => key in corrections).map((key) => `${key.replace("_mm", "").replace("_", " ")} ${corrections[key]} mm`);
  if (limits.length) rows.push(make("li", { textContent: `Given: ${limits.join(", ")}` }));
  const list = element("corrections");
  [...list.children].filter((row) => !rows.includes(row)).forEach((row) => row.remove());
  rows.forEach((row, place) => list.children[place] === row || list.insertBefore(row, list.children[place] ?? null));
  element("loaded").querySelectorAll("button").forEach((button) => {
    button.ariaPressed = String(button.value === String(corrections.loaded ?? null));
  });
  const unsettled = (corrections.unsettled_mm ?? []).map(([start, end]) => (end - start < 1 ? Math.round(start) : `${Math.round(start)} to ${Math.round(end)}`));
  element("unsettled").hidden = !unsettled.length;
  element("unsettled").firstElementChild.textContent = `Left as found, with any doubt: ${unsettled.join(", ")} mm.`;
  element("undo").disabled = !undone.length;
  showReadings();
  showSizes();
  showCovers();
  showMarks();
}

// As yield, a stretch becomes a zone. As corrosion, it is cut out of any zone. Either way the zones are then fixed.
function choose([start, end], yielded) {
  const others = listOf("yield_zones_mm").flatMap(([from, to]) => [[from, Math.min(to, start)], [Math.max(from, end), to]]);
  const zones = [...others.filter(([from, to]) => from < to), ...(yielded ? [[start, end]] : [])].sort((a, b) => a[0] - b[0]);
  const next = withZones(zones, [[start, end]]);
  if (yielded && next.loaded === false) delete next.loaded;
  correct(next);
}

function showReadings() {
  const [box, focused] = [element("readings"), document.activeElement.id];
  box.hidden = !undecided.length;
  box.replaceChildren(box.firstElementChild, ...undecided.map((stretch, index) => {
    const middle = (stretch[0] + stretch[1]) / 2, row = make("p");
    const holds = ([from, to]) => from < middle && middle < to, isOpen = corrections.unsettled_mm?.some(holds);
    const chosen = corrections.loaded === false ? false : isOpen ? null : corrections.yield_zones_mm?.some(holds);
    row.append(make("span", { className: "swatch undecided" }), ` ${stretch.map(Math.round).join(" to ")} mm `);
    for (const [label, yielded] of [["Corrosion", false], ["Yield", true]]) {
      const id = `as-${label.toLowerCase()}-${index}`;
      row.append(make("button", { id, textContent: label, ariaPressed: String(chosen === yielded), onclick: () => choose(stretch, yielded) }), " ");
    }
    return row;
  }));
  if (focused.startsWith("as-")) element(focused)?.focus();
}

function showSizes() {
  element("sizes").hidden = !opened.sizes.length;
  opened.sizes.forEach((size, index) => {
    const button = element(`size-${index}`) ?? element("sizes").appendChild(make("button", {
      id: `size-${index}`, textContent: `${size} mm, ${["and it lost a layer", "as it is"][index]}`,
      onclick: () => correct({ ...corrections, rolled_diameter_mm: size }),
    }));
    button.ariaPressed = String(corrections.rolled_diameter_mm === size);
  });
}

// Each cover that was found, and each stretch that may be one. A choice replaces any earlier one for that place.
function showCovers() {
  element("covers").hidden = !opened.covers.length;
  opened.covers.forEach((patch, index) => {
    const isSame = (other) => String(other) === String(patch);
    const row = element(`cover-${index}`) ?? element("covers").appendChild(make("p", {
      id: `cover-${index}`, textContent: `${patch.slice(0, 2).map(Math.round).join(" to ")} mm `,
    }));
    for (const [label, kind, other] of [["A cover", "covered_patches", "steel_patches"], ["Steel", "steel_patches", "covered_patches"]]) {
      const without = (key) => listOf(key).filter((each) => !isSame(each));
      const button = element(`cover-${index}-${kind}`) ?? row.appendChild(make("button", {
        id: `cover-${index}-${kind}`, textContent: label,
        onclick: () => correct({ ...corrections, [kind]: [...without(kind), patch], [other]: without(other) }),
      }));
      button.ariaPressed = String(listOf(kind).some(isSame));
    }
  });
}

element("add").onclick = () => {
  const [kind, length] = [tool(), view.span[1]];
  const start = Math.max(Math.min(Number(element("station_mm").textContent), length - 20), 0);
  const index = listOf(kind).length;
  change(kind, index, [start, Math.min(start + 20, length), ...(kind.endsWith("patches") ? [0, 360] : [])]);
  element(`${kind}-${index}`).querySelector("input").focus();
};
element("loaded").querySelectorAll("button").forEach((button) => {
  button.onclick = () => {
    const next = { ...corrections, loaded: JSON.parse(button.value) };
    if (next.loaded === null) delete next.loaded;
    if (next.loaded === false) delete next.yield_zones_mm, delete next.unsettled_mm;
    correct(next);
  };
});
element("settle").onclick = () => correct({ ...corrections, unsettled_mm: [] });
element("undo").onclick = () => undone.length && (analysing = analyse(undone.pop()));
element("automatic").onclick = () => correct({});
element("save").onclick = async () => {
  await analysing;
  const unread = [...document.querySelectorAll("#corrections input")].find((field) => Number.isNaN(numberIn(field)));
  if (unread) return report(`Not saved: “${unread.value}” is not a number.`, true);
  report("Saving…");
  try {
    const answer = await (await post("save", { corrections, comment: element("comment").value, version, shown: state.shown })).json();
    [version, leaving] = [answer.version, true];
    if (answer.warning) report(`${answer.warning}.`, true);
    else location.assign(answer.next);
  } catch (error) {
    if (error.status === 409) await analyse(corrections);
    report(`Not saved: ${error.message}.${error.status === 409 ? " They are shown anew; look at them, and save again." : ""}`, true);
  }
};
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey)) return;
  const button = { z: event.target.matches("textarea") ? null : "undo", s: "save" }[event.key];
  if (!button) return;
  event.preventDefault();
  document.activeElement.blur();
  element(button).onclick();
});
addEventListener("beforeunload", (event) => {
  const edited = JSON.stringify(corrections) !== JSON.stringify(opened.corrections) || element("comment").value !== element("comment").defaultValue;
  if (edited && !leaving) event.preventDefault();
});
