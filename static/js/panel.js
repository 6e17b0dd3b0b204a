// Sorts and filters the table of a budget of many analytes. Each of its rows is a tbody, with any warning below it.

const table = document.querySelector("table.analytes");
const filters = document.querySelector("[data-filters]");
const rows = [...table.tBodies];
const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });

/** A number or a text, or null for an empty cell, which goes last either way. */
function orderOf(row, column) {
  const cell = row.rows[0].cells[column];
  if (!cell || cell.colSpan > 1) return null;
  const { order } = cell.dataset;
  if (order !== undefined) return order === "" ? null : Number(order);
  return cell.textContent.trim() || null;
}

function compare(first, second, sign) {
  if (first === null || second === null) return Number(first === null) - Number(second === null);
  return sign * (typeof first === "number" ? first - second : collator.compare(first, second));
}

function sortBy(heading) {
  const descending = heading.ariaSort === "ascending";
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = descending ? "descending" : "ascending";
  const keyed = rows.map((row) => ({ row, key: orderOf(row, heading.cellIndex) }));
  keyed.sort((first, second) => compare(first.key, second.key, descending ? -1 : 1));
  table.append(...keyed.map(({ row }) => row));
}

function filter() {
  const text = filters.querySelector("[type=search]").value.trim().toLowerCase();
  const matrix = filters.querySelector("select")?.value;
  const onlyFlagged = filters.querySelector("[type=checkbox]")?.checked;
  for (const row of rows) {
    const isNamed = row.rows[0].cells[0].textContent.toLowerCase().includes(text);
    const isOfMatrix = !matrix || [matrix, ""].includes(row.dataset.matrix);
    row.hidden = !isNamed || !isOfMatrix || (onlyFlagged && !row.classList.contains("look"));
  }
  const told = filters.querySelector("output");
  told.value = rows.every((row) => row.hidden) ? told.dataset.none : "";
}

for (const heading of table.tHead.rows[0].cells) {
  const button = document.createElement("button");
  button.type = "button";
  button.append(...heading.childNodes);
  button.addEventListener("click", () => sortBy(heading));
  heading.append(button);
}
if (filters) {
  filters.hidden = false;
  filters.addEventListener("input", filter);
}
