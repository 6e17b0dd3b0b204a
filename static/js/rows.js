// Adds rows to the editor's lists, and shows the groups that its choices select.

let made = 0;

export function find(root, attribute, name) {
  const matches = root.querySelectorAll(`[${attribute}="${CSS.escape(name)}"]`);
  return [...matches].find((element) => !element.closest("fieldset:disabled"));
}

export function addRow(list, templateId = list.dataset.template, key = `n${++made}`) {
  const row = document.getElementById(templateId).content.firstElementChild.cloneNode(true);
  const name = `${list.dataset.list}.${key}`;
  for (const element of [row, ...row.querySelectorAll("*")]) {
    for (const attribute of element.attributes) {
      if (attribute.value.startsWith("__row__")) attribute.value = attribute.value.replace("__row__", name);
    }
  }
  list.querySelector(":scope > .rows").append(row);
  return row;
}

// The boxes of a row's own first line, without those of its lists or under “More”.
export function boxesOf(row) {
  const boxes = row.querySelectorAll("input:not([type]):enabled, textarea:enabled");
  return [...boxes].filter((box) => box.closest(".row, details.more") === row);
}

export function isUntouched(row) {
  return !row.querySelector(".row") && boxesOf(row).slice(1).every((box) => !box.value);
}

export function applySwitches(form) {
  // In document order, so that a choice is enabled before the groups that it governs are looked at.
  for (const group of form.querySelectorAll("[data-switch]")) {
    const choice = find(form, "name", group.dataset.switch);
    if (choice) group.disabled = !group.dataset.cases.split(" ").includes(choice.value);
  }
}

// A row that holds anything leaves a button in its place, which brings it back.
export function removeRow(row) {
  const list = row.closest(".list");
  const undo = document.getElementById("undo").content.firstElementChild.cloneNode(true);
  const isEmpty = [...row.querySelectorAll("input:not([type]), textarea")].every((box) => !box.value);
  row.closest("form").querySelector("[data-undo]")?.remove();
  undo.removedRow = row;
  row.replaceWith(...(isEmpty ? [] : [undo]));
  (isEmpty ? list.querySelector(":scope > .add, :scope > .menu > .add") : undo).focus();
}

export function restoreRow(undo) {
  undo.replaceWith(undo.removedRow);
  boxesOf(undo.removedRow)[0]?.focus();
}

// Wherever the form names the input: in its own row, in correlations, and in lists of names.
export function rename(form, from, to) {
  const boxes = [...form.querySelectorAll(".symbol input")].filter((box) => box.value.trim() === from);
  for (const box of boxes) box.value = to;
  const sets = form.elements["document.simultaneous"];
  sets.value = sets.value.replace(/[^\s,;]+/g, (name) => (name === from ? to : name));
  boxes[0]?.focus();
}
