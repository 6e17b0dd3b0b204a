// The table of a method's analytes. The server reads every cell, and merges a block into the table by its names.

import { post } from "./requests.js";

const form = document.getElementById("analyte-table");
const body = form.querySelector("tbody");
const template = document.getElementById("line").content.firstElementChild;
const part = (id) => document.getElementById(id);
const boxesOf = (row) => [...row.querySelectorAll("input")];
const shownRows = () => [...body.rows].filter((row) => !row.hidden);
const KEYS = boxesOf(template).map((box) => box.dataset.key);
const earlier = []; // the table as it was before each paste, file or removal
let unsaved = false;

function newRow(line = {}) {
  const row = template.cloneNode(true);
  row.line = line;
  for (const box of boxesOf(row)) box.value = line[box.dataset.key] ?? "";
  return row;
}

function lineOf(row) {
  const cells = boxesOf(row).map((box) => [box.dataset.key, box.value]);
  return { ...row.line, ...Object.fromEntries(cells) };
}

const lines = () => [...body.rows].map(lineOf);
const cellAt = (position, key) => body.rows[position].cells[KEYS.indexOf(key)];

function showLines(listed) {
  body.replaceChildren(...(listed.length ? listed : [{}]).map((line) => newRow(line)));
  part("find").value = "";
}

function say(id, text) {
  part(id).textContent = text ?? "";
  part(id).hidden = !text;
}

function remember() {
  earlier.push(lines());
  part("undo").hidden = false;
  unsaved = true;
}

function filter(text) {
  const wanted = text.trim().toLowerCase();
  part("find").value = text;
  for (const row of body.rows) {
    const { name, spellings } = lineOf(row);
    row.hidden = !`${name} ${spellings}`.toLowerCase().includes(wanted);
  }
}

function clearMessage(box) {
  box.nextElementSibling?.remove();
  box.removeAttribute("aria-invalid");
  box.removeAttribute("aria-describedby");
}

function showErrors(errors) {
  for (const box of body.querySelectorAll("[aria-invalid]")) clearMessage(box);
  for (const [index, [position, key, text]] of errors.entries()) {
    const cell = cellAt(position, key);
    const message = Object.assign(document.createElement("span"), { className: "message", id: `message-${index}` });
    message.textContent = text;
    cell.append(message);
    cell.firstElementChild.setAttribute("aria-invalid", "true");
    cell.firstElementChild.setAttribute("aria-describedby", message.id);
  }
  if (errors.length) filter("");
  body.querySelector("[aria-invalid]")?.focus();
}

function show(answer) {
  if (answer.lines) {
    remember();
    showLines(answer.lines);
    for (const [position, key] of answer.changed) cellAt(position, key).classList.add("changed");
    body.querySelector(".changed input")?.focus();
  }
  if (answer.version !== undefined) form.elements.version.value = answer.version;
  const errors = answer.errors ?? [];
  say("trouble", answer.trouble || (errors.length && !answer.asks_about_units ? form.dataset.wrong : ""));
  say("says", answer.says);
  part("units").hidden = !answer.asks_about_units;
  showErrors(errors);
}

async function send(step, more = {}) {
  if (form.inert) return;
  const data = new FormData(form);
  for (const [key, value] of Object.entries({ step, lines: JSON.stringify(lines()), ...more })) data.set(key, value);
  form.inert = true; // the answer is for the table as it was sent
  const { answer, trouble } = await post(form, location.pathname, data);
  if (answer?.saved) {
    unsaved = false;
    location.assign(answer.saved);
    return;
  }
  form.inert = false;
  show(answer ?? { trouble });
}

function addRow() {
  filter("");
  const row = body.appendChild(newRow());
  boxesOf(row)[0].focus();
}

// Cells without names go over those that are there, as in a spreadsheet.
function pasteOver(box, block) {
  const column = KEYS.indexOf(box.dataset.key);
  const rows = shownRows().slice(shownRows().indexOf(box.closest("tr")));
  const fits = block.length <= rows.length && block.every((cells) => column + cells.length <= KEYS.length);
  say("trouble", fits ? "" : form.dataset.noRoom);
  if (!fits) return;
  remember();
  for (const [index, cells] of block.entries()) {
    for (const [offset, text] of cells.entries()) fill(boxesOf(rows[index])[column + offset], text.trim());
  }
}

function fill(box, text) {
  if (box.value !== text) box.parentElement.classList.add("changed");
  box.value = text;
  clearMessage(box);
}

body.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
  if (!/[\t\n]/.test(text)) return;
  event.preventDefault();
  const block = text.split(/\r?\n/).map((line) => line.split("\t"));
  if (event.target.dataset.key === "name") send("paste", { text });
  else pasteOver(event.target, block);
});

body.addEventListener("input", ({ target }) => {
  unsaved = true;
  clearMessage(target);
  const { was } = target.closest("tr").line;
  if (target.dataset.key !== "name" || !was) return;
  for (const row of body.rows) {
    const box = row.querySelector("input");
    if (row.line.was === was && box !== target) box.value = target.value;
  }
});

body.addEventListener("keydown", (event) => {
  const box = event.target;
  if (!box.dataset.key) return;
  const rows = shownRows();
  const boxAt = (step) => rows[rows.indexOf(box.closest("tr")) + step]?.querySelector(`[data-key=${box.dataset.key}]`);
  const step = { ArrowUp: -1, ArrowDown: 1, Enter: event.shiftKey ? -1 : 1 }[event.key];
  if (step) {
    event.preventDefault();
    boxAt(step)?.focus();
    boxAt(step)?.select();
    if (event.key === "Enter" && step > 0 && !boxAt(1)) addRow();
  } else if ((event.ctrlKey || event.metaKey) && event.code === "KeyD" && boxAt(-1)) {
    event.preventDefault();
    unsaved = true;
    fill(box, boxAt(-1).value);
  }
});

body.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-remove]")) return;
  remember();
  target.closest("tr").remove();
  if (!body.rows.length) addRow();
});

part("undo").addEventListener("click", () => {
  showLines(earlier.pop());
  show({});
  part("undo").hidden = !earlier.length;
});

part("file").addEventListener("change", async ({ target }) => {
  if (target.files.length) await send("file", { file: target.files[0] });
  target.value = "";
});

part("find").addEventListener("input", ({ target }) => filter(target.value));
part("add").addEventListener("click", addRow);
part("choose-file").addEventListener("click", () => part("file").click());
for (const button of form.querySelectorAll("[data-step]")) {
  button.addEventListener("click", () => send(button.dataset.step));
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  send("save");
});

document.addEventListener("keydown", (event) => {
  const isSave = (event.ctrlKey || event.metaKey) && event.code === "KeyS";
  if (isSave || (event.key === "Enter" && event.target === part("find"))) event.preventDefault();
  if (isSave) send("save");
});

addEventListener("beforeunload", (event) => {
  if (unsaved) event.preventDefault();
});

showLines(JSON.parse(part("lines").textContent));
