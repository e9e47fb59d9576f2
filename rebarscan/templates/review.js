// The corrections, their history, and the figures that they give. The server analyses the bar and sends its page anew.
const KINDS = { yield_zones_mm: "Yield zone", exclude_mm: "Left out", intact_patches: "Intact", corroded_patches: "Corroded",
  aside_patches: "Not the bar", steel_patches: "The bar" };
const LIMITS = ["station_min_mm", "station_max_mm", "radius_min_mm", "radius_max_mm", "rolled_diameter_mm"];
const FIGURES = [
  ["Nominal area (mm²)", "nominal_area_mm2", 2], ["Mean corrosion (%)", "mean_corrosion_percent", 2],
  ["Peak corrosion (%)", "peak_corrosion_percent", 2], ["Deepest pit (mm)", "deepest_pit_mm", 2],
  ["Yield zones (mm)", "yield_zones_length_mm", 1], ["Anchored force (kN)", "corroded_hook_force_kN", 2],
  ["Thesis's hook force (kN)", "hook_force_kN", 2], ["Greatest force (kN)", "peak_force_kN", 1], ["Ultimate force (kN)", "ultimate_force_kN", 1],
  ["Elongation (%)", "elongation_percent", 2], ["Figures in doubt", "doubted_figures"],
];
const stateOf = (page) => JSON.parse(page.getElementById("state").textContent);
const make = (tag, properties = {}) => Object.assign(document.createElement(tag), properties);
const tool = () => document.querySelector("[name=tool]:checked").value;
const opened = stateOf(document);
const undone = [];
let state = opened, corrections = opened.corrections, view = showBar(), asked = 0, leaving = false, undecided = opened.undecided;

// Zones are those that were found until the user touches one.
const listOf = (kind) => corrections[kind] ?? (kind === "yield_zones_mm" ? state.zones : []);

function change(kind, index, values) {
  const list = [...listOf(kind)];
  list.splice(index, 1, ...(values ? [values.map((value) => Math.round(10 * value) / 10)] : []));
  const next = { ...corrections, [kind]: list };
  if (kind === "yield_zones_mm" && next.loaded === false) delete next.loaded;
  correct(next);
}

function correct(next) {
  undone.push(corrections);
  analyse(next);
}

async function post(action, content) {
  const sent = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(content) };
  const response = await fetch(action, sent).catch(() => {
    throw new Error("rebarscan review is no longer running");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

function report(text, failed = false) {
  Object.assign(element("progress"), { textContent: text, className: failed ? "failed" : "" });
}

async function analyse(next) {
  const [own, began] = [++asked, performance.now()];
  corrections = next;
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
  const written = ({ figures }, key, decimals) => {
    const value = figures[key];
    return decimals === undefined ? value.replaceAll(" ", ", ").replaceAll("_", " ") || "none" : value?.toFixed(decimals) ?? "–";
  };
  const rows = FIGURES.filter(([, key]) => opened.figures[key] !== null || state.figures[key] !== null).map(([label, ...how]) => {
    const [before, now] = [opened, state].map((each) => written(each, ...how));
    const row = make("tr");
    row.append(make("th", { textContent: label }), make("td", { textContent: before }));
    row.append(make("td", { textContent: now, id: `now-${how[0]}`, className: before === now ? "" : "changed" }));
    return row;
  });
  element("change").tBodies[0].replaceChildren(...rows);
}

function newRow(kind, index, count) {
  const row = make("li", { id: `${kind}-${index}` });
  const name = `${KINDS[kind]} ${index + 1}`;
  row.append(make("span", { className: `swatch ${kind}` }), ` ${KINDS[kind]}`, make("br"));
  const fields = ["start in mm", "end in mm", "from angle", "to angle"].slice(0, count).map((label, place) => {
    const field = make("input", { type: "number", step: "any", ariaLabel: `${name}, ${label}` });
    row.append(...(place === 2 ? [make("br"), "from "] : []), field, [" to ", " mm ", " to ", "° "][place]);
    return field;
  });
  row.addEventListener("change", () => {
    if (fields.every((field) => field.value !== "")) change(kind, index, fields.map((field) => field.valueAsNumber));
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
  element("undo").disabled = !undone.length;
  showReadings();
  showSizes();
  showMarks();
}

// As yield, a stretch becomes a zone. As corrosion, it is cut out of any zone. Either way the zones are then fixed.
function choose([start, end], yielded) {
  const others = listOf("yield_zones_mm").flatMap(([from, to]) => [[from, Math.min(to, start)], [Math.max(from, end), to]]);
  const next = { ...corrections, yield_zones_mm: others.filter(([from, to]) => from < to) };
  if (yielded) {
    next.yield_zones_mm = [...next.yield_zones_mm, [start, end]].sort((a, b) => a[0] - b[0]);
    if (next.loaded === false) delete next.loaded;
  }
  correct(next);
}

function showReadings() {
  const [box, focused] = [element("readings"), document.activeElement.id];
  box.hidden = !undecided.length;
  box.replaceChildren(box.firstElementChild, ...undecided.map((stretch, index) => {
    const middle = (stretch[0] + stretch[1]) / 2, row = make("p");
    const chosen = corrections.loaded === false ? false : corrections.yield_zones_mm?.some(([from, to]) => from < middle && middle < to);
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
    if (next.loaded === false) delete next.yield_zones_mm;
    correct(next);
  };
});
element("undo").onclick = () => undone.length && analyse(undone.pop());
element("automatic").onclick = () => correct({});
element("save").onclick = async () => {
  report("Saving…");
  try {
    const { next } = await (await post("save", { corrections, comment: element("comment").value })).json();
    leaving = true;
    location.assign(next);
  } catch (error) {
    report(`Not saved: ${error.message}`, true);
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
