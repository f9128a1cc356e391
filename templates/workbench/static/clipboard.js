// Blocks of cells to and from a spreadsheet, as lines of text with tabs.
import { cellOf, neighbour, selectedRows } from "./cursor.js";
import { enter } from "./editor.js";
import { markRefused, say } from "./messages.js";

const inTable = () => cellOf(document.activeElement) && !document.activeElement.matches("input");
const isData = (cell) => !cell.classList.contains("handle");

// A spreadsheet would run text that starts as a formula does, and would read a step such as 12-24 as a date.
function copied(cell) {
  if (cell.dataset.value) return cell.dataset.value;
  const text = cell.textContent.replace(/\s+/g, " ").trim();
  return /^[=+@"-]/.test(text) ? `'${text}` : text.replace(/^(\d{1,3})-(\d{1,3})$/, "$1 to $2");
}

function refuse(cell, reason) {
  say(`Nothing was changed. ${reason}`);
  markRefused(cell, reason);
}

function paste(text) {
  const block = text.replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t"));
  const selected = selectedRows();
  const corner = selected[0][0];
  const isOne = block.length === 1 && block[0].length === 1;
  const pairs = isOne
    ? selected.flat().map((cell) => [cell, block[0][0].trim()])
    : block.flatMap((line, down) => line.map((each, across) => [neighbour(corner, down, across), each.trim()]));
  const isInput = ([cell]) => cell?.dataset.entry;
  if (!pairs.some(isInput)) return refuse(corner, "These cells are calculated. Paste into the input cells, which are shaded cream.");
  if (!isOne && pairs.some((pair) => pair[1] && !isInput(pair))) {
    return refuse(corner, `A block of ${block.length} by ${block[0].length} does not fit the cells that take input from here.`);
  }
  enter(pairs.filter(isInput));
}

document.addEventListener("copy", (event) => {
  if (!inTable()) return;
  event.preventDefault();
  event.clipboardData.setData("text/plain", selectedRows().map((row) => row.filter(isData).map(copied).join("\t")).join("\r\n"));
});
document.addEventListener("paste", (event) => {
  if (!inTable()) return;
  event.preventDefault();
  const text = event.clipboardData.getData("text/plain");
  if (text) paste(text);
});
