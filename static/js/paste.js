// Spreads cells copied from a spreadsheet across and down a list, as a spreadsheet would.

import { addRow, boxesOf } from "./rows.js";

const MOST_ROWS = 1000;

export function pasteCells(event) {
  const box = event.target;
  const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
  let row = box.closest(".row");
  if (!row || !box.matches("input") || !/[\t\n]/.test(text)) return false;
  const column = boxesOf(row).indexOf(box);
  const lines = text.split(/\r?\n/).map((line) => line.split("\t"));
  const list = row.closest(".list");
  const fits = column >= 0 && lines.length <= MOST_ROWS && lines.every((cells) => column + cells.length <= boxesOf(row).length);
  // What does not fit goes into the one box, where it gets a message. No cell is dropped unseen.
  if (!fits || (lines.length > 1 && list.classList.contains("sources"))) return false;
  event.preventDefault();
  for (const cells of lines) {
    row ??= addRow(list);
    const boxes = boxesOf(row);
    cells.forEach((cell, offset) => (boxes[column + offset].value = cell.trim()));
    row = row.nextElementSibling;
  }
  return true;
}
