// Link ratios: their diagonals and origins, a menu for each cell, and the claims behind it.
import { activeCell, cellOf, giveTabStops, moveTo } from "./cursor.js";
import { say } from "./messages.js";
import { element, parse } from "./page.js";
import { change, request } from "./server.js";

const isOut = (cell) => cell.firstElementChild.ariaPressed === "true";
const diagonal = (month) => [...document.querySelectorAll(`[data-diagonal="${month}"]`)];

// They all go out, unless all are out already.
export function toggleRatios(cells) {
  const entries = () => {
    const text = cells.every(isOut) ? "" : "on";
    return cells.map((cell) => ({ ...JSON.parse(cell.firstElementChild.dataset.entries)[0], text }));
  };
  change(entries, () => cells[0]);
}

export function toggleDiagonal(cell) {
  change(() => [{ kind: "exclude", key: cell.dataset.diagonal, text: isOut(cell) ? "" : "on" }], () => cell);
}

export function toggleOrigin(cell) {
  cell.parentElement.cells[0].firstElementChild.click();
}

export async function showClaims(cell) {
  const url = new URL(document.querySelector("[data-claims]").dataset.claims, location);
  new URLSearchParams(cell.dataset.drill).forEach((value, key) => url.searchParams.set(key, value));
  const body = element("div", { className: "working" }, "Reading the claims");
  const dialog = element("dialog", { ariaLabel: "Claims" }, element("button", { onclick: () => dialog.close() }, "Close"), body);
  dialog.addEventListener("close", () => {
    dialog.remove();
    if (cell.isConnected) moveTo(cell, { scroll: false });
  });
  document.body.append(dialog);
  dialog.showModal();
  try {
    body.replaceWith(parse(await (await request(url)).text()).querySelector("#content .blocks"));
    giveTabStops();
  } catch (error) {
    dialog.close();
    say(error.message);
  }
}

function showMenu(cell, x, y) {
  const choices = [];
  if (cell.dataset.diagonal) {
    const verb = isOut(cell) ? "Include" : "Exclude";
    const origin = cell.parentElement.cells[0];
    choices.push([`${verb} this ratio (Space)`, () => toggleRatios([cell])]);
    choices.push([`${verb} its diagonal (D)`, () => toggleDiagonal(cell)]);
    choices.push([`${isOut(origin) ? "Include" : "Exclude"} all of ${origin.textContent} (O)`, () => toggleOrigin(cell)]);
  }
  if (cell.dataset.drill) choices.push(["Show the claims behind this movement (C)", () => showClaims(cell)]);
  const close = () => moveTo(cell, { scroll: false });
  const items = choices.map(([title, work]) => element("button", { role: "menuitem", onclick: () => (close(), work()) }, title));
  const menu = element("div", { id: "menu", role: "menu" }, ...items);
  menu.addEventListener("mousedown", (event) => event.preventDefault());
  menu.addEventListener("focusout", (event) => menu.contains(event.relatedTarget) || setTimeout(() => menu.remove()));
  menu.addEventListener("keydown", (event) => {
    if (event.key === "Escape") close();
    const to = { ArrowDown: event.target.nextElementSibling, ArrowUp: event.target.previousElementSibling }[event.key];
    if (to !== undefined) event.preventDefault();
    to?.focus();
  });
  document.body.append(menu);
  menu.style.left = `${Math.min(x, innerWidth - menu.offsetWidth - 8)}px`;
  menu.style.top = `${Math.min(y, innerHeight - menu.offsetHeight - 8)}px`;
  items[0].focus();
}

document.addEventListener("contextmenu", (event) => {
  const cell = cellOf(event.target);
  if (!(cell?.dataset.diagonal || cell?.dataset.drill)) return;
  event.preventDefault();
  showMenu(cell, event.clientX, event.clientY);
});
document.addEventListener("dblclick", ({ target }) => {
  if (target === activeCell() && target.dataset.drill) showClaims(target);
});
document.addEventListener("mouseover", ({ target }) => {
  const month = cellOf(target)?.dataset.marks;
  document.querySelectorAll("[data-own-marked]").forEach((each) => each.removeAttribute("data-own-marked"));
  if (month) diagonal(month).forEach((each) => each.toggleAttribute("data-own-marked", true));
});
