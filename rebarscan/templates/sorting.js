// Sorts the bars by any column, and filters them by name and state.
const table = document.getElementById("bars");
const rows = [...table.tBodies[0].rows];
const [search, state] = ["search", "state"].map((id) => document.getElementById(id));

function compare(first, second) {
  return Number.isNaN(first - second) ? first.localeCompare(second, undefined, { numeric: true }) : first - second;
}

[...table.tHead.rows[0].cells].forEach((heading, column, headings) => {
  const button = document.createElement("button");
  const terms = [...heading.querySelectorAll("a")];
  terms.forEach((term) => term.replaceWith(...term.childNodes)); // the whole heading sorts, so a sign leads to the glossary
  button.append(...heading.childNodes);
  heading.append(button, ...terms.map((term) => Object.assign(term, { textContent: " (i)", ariaLabel: "In the glossary", className: "term on-screen" })));
  button.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const value = (row) => row.cells[column].dataset.value;
    rows.sort((a, b) => !value(a) - !value(b) || sign * compare(value(a), value(b))); // what is unknown goes last
    table.tBodies[0].append(...rows);
  });
});

function filter() {
  const wanted = state.value.replace("not ", ""), present = !state.value.startsWith("not ");
  for (const row of rows) {
    const named = row.cells[0].textContent.toLowerCase().includes(search.value.toLowerCase());
    row.hidden = !named || (wanted && row.dataset.states.split(",").includes(wanted) !== present);
  }
  document.getElementById("count").textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} shown`;
}

[search, state].forEach((control) => control.addEventListener("input", filter));
filter();
