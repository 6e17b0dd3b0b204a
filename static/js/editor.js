// The editor: sends the form after each edit, and saves it. All arithmetic is the server's.

import { goTo, showFigures, showProblems, showTrouble } from "./feedback.js";
import { offerImport, openImport } from "./import.js";
import { cancelJob, followJob } from "./job.js";
import { fillRecordLists } from "./links.js";
import { pasteCells } from "./paste.js";
import { post } from "./requests.js";
import { addRow, addRowWith, applySwitches, boxesOf, find, isUntouched, removeRow, rename, restoreRow, unfoldColumns } from "./rows.js";

const PAUSE = 180; // ms without typing before the result follows
const form = document.getElementById("editor");
const saveButton = document.getElementById("save");
let timer;
let pending = new AbortController();
let unsaved = false;

async function send(url, signal, pressed) {
  const body = new URLSearchParams(new FormData(form));
  if (pressed) body.set(pressed, "1");
  const { answer, trouble } = await post(form, url, body, signal);
  if (signal?.aborted) return null;
  if (answer) return answer;
  showTrouble(form, trouble);
  form.querySelector("#result").replaceChildren(); // it no longer belongs to what is typed
  return null;
}

// A long calculation goes to the worker first, and the same request is then answered from its result.
async function sendPatiently(url) {
  const answer = await send(url);
  if (!answer?.job) return answer;
  const job = await followJob(form, answer.job);
  if (job?.state === "done") return sendPatiently(url);
  if (job) showTrouble(form, job.errors.map((error) => error.message).join(" "));
  return null;
}

function show(answer, strict) {
  showTrouble(form, "");
  for (const name of answer.removed) {
    const row = find(form, "data-row", name);
    if (row && (row.closest(".grid") || isUntouched(row)) && !row.contains(document.activeElement)) row.remove();
  }
  for (const { list, key, values } of answer.added) addRowWith(find(form, "data-list", list), values, key);
  for (const [list, columns] of Object.entries(answer.unfolded)) unfoldColumns(find(form, "data-list", list), columns);
  const first = showProblems(form, answer.fields, strict);
  showFigures(form, strict ? { ...answer, result: "" } : answer);
  return first;
}

function cancelRecalculation() {
  clearTimeout(timer);
  pending.abort();
  pending = new AbortController();
}

function recalculate(delay, pressed) {
  cancelRecalculation();
  const { signal } = pending;
  form.setAttribute("aria-busy", "true");
  timer = setTimeout(async () => {
    const answer = await send(form.dataset.recalculate, signal, pressed);
    if (answer) show(answer, false);
    if (!signal.aborted) form.removeAttribute("aria-busy");
  }, delay);
}

function edited(delay = 0, pressed = "") {
  unsaved = true;
  fillRecordLists(form);
  cancelJob(form); // it is for the budget as it was
  recalculate(delay, pressed);
}

async function save() {
  if (saveButton.disabled) return;
  cancelRecalculation();
  saveButton.disabled = true;
  const answer = await sendPatiently(location.pathname);
  if (answer?.saved) {
    unsaved = false;
    location.assign(answer.saved);
    return;
  }
  saveButton.disabled = false;
  form.removeAttribute("aria-busy");
  if (answer?.conflict) {
    form.elements.etag.value = answer.etag;
    showTrouble(form, answer.conflict);
  } else if (answer) {
    const first = show(answer, true);
    if (first) goTo(first);
  }
}

form.addEventListener("input", (event) => {
  if (event.target.matches("select")) applySwitches(form);
  edited(PAUSE);
});

form.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  const button = event.target.closest(".grid")?.querySelector("[data-import]");
  if (button && text.includes("\t") && text.trim().includes("\n")) {
    event.preventDefault();
    openImport(button, text);
  } else if (pasteCells(event)) {
    edited();
  }
});

form.addEventListener("click", (event) => {
  const button = event.target.closest("[data-add], [data-add-to], [data-remove], [data-undo], [data-rename], [data-import], [data-unfold], [data-ask]");
  if (!button) return;
  if (button.dataset.ask) return edited(0, button.dataset.ask);
  if (button.dataset.import) return openImport(button);
  if (button.matches("[data-unfold]")) return unfoldColumns(button.closest(".list"));
  if (button.dataset.add) boxesOf(addRow(button.closest(".list"), button.dataset.add))[0]?.focus();
  else if (button.dataset.addTo) boxesOf(addRowWith(find(form, "data-list", button.dataset.addTo), JSON.parse(button.dataset.values))).at(-1).focus();
  else if (button.dataset.rename) rename(form, button.dataset.rename, button.dataset.to);
  else if (button.matches("[data-undo]")) restoreRow(button);
  else removeRow(button.closest(".row"));
  edited();
});

document.getElementById("run").addEventListener("click", async () => {
  if (saveButton.disabled) return;
  if (await sendPatiently(`${form.dataset.recalculate}?run`)) recalculate(0);
});

document.getElementById("cancel-job").addEventListener("click", () => cancelJob(form));
addEventListener("pagehide", () => cancelJob(form));

form.addEventListener("submit", (event) => {
  event.preventDefault();
  save();
});

document.addEventListener("keydown", (event) => {
  if ((event.ctrlKey || event.metaKey) && event.code === "KeyS") {
    event.preventDefault();
    save();
  } else if (event.key === "Enter" && form.contains(event.target) && event.target.matches("input")) {
    event.preventDefault(); // in a spreadsheet Enter ends a cell; it must not save half a budget
    const column = event.target.closest(".grid .field")?.dataset.column;
    if (column) event.target.closest(".row").nextElementSibling?.querySelector(`[data-column="${column}"] input`)?.focus();
  }
});

addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
addEventListener("pageshow", (event) => event.persisted && location.reload());

addEventListener("focus", () => fillRecordLists(form, true)); // the record may have been made in another tab

offerImport(form, edited);
for (const list of form.querySelectorAll(".grid")) unfoldColumns(list, list.dataset.unfolded);
applySwitches(form);
fillRecordLists(form);
recalculate(0);
