// Requests go one at a time and in order, each naming the revision that the page shows.
import { hideBubble, markRefused, say, unmark } from "./messages.js";
import { address, show } from "./page.js";

const STOPPED = "The workbench is not answering. Your changes so far are kept. Run reserve open again, and use its new address.";
const POLL = 600;
let queue = Promise.resolve();
let waiting = 0;
let started = 0;

class Unanswered extends Error {}

export async function request(url, options) {
  const reply = await fetch(url, options).catch(() => null);
  if (!reply || reply.status === 403) throw new Unanswered(STOPPED);
  if (reply.status >= 500) throw new Error("The program met an error. The details are in the terminal where reserve open is running.");
  return reply;
}

export function inTurn(work) {
  started += 1;
  document.documentElement.toggleAttribute("data-sending", ++waiting > 0);
  queue = queue
    .then(work)
    .catch((error) => void say(error.message))
    .finally(() => document.documentElement.toggleAttribute("data-sending", --waiting > 0));
  return queue;
}

// The terminal prints an error after its place, so many begin in lower case. A file's name or a key is left as it is.
const asSentence = (text) => text.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase());

// `placeOf` finds the cell or field of the entry that the server names, or else the one that sent the request.
async function take(reply, placeOf = () => null) {
  const { html, errors, remarks, entry } = await reply.json();
  if (html === undefined) throw new Error("The workbench did not understand that request.");
  show(html);
  const said = [...new Set((errors.length ? errors : remarks).map((each) => each.message))];
  const words = (errors.length ? said.slice(0, 3) : said).map(asSentence).join(" ");
  const place = placeOf(entry);
  say(errors.length ? `Nothing was changed. ${words}` : words);
  hideBubble();
  if (place?.isConnected) errors.length ? markRefused(place, words) : unmark(place);
  return !errors.length;
}

// `build` is called when its turn comes, so a second click on a ratio sees what the first one did.
export function act(build, placeOf) {
  return inTurn(async () => {
    const body = JSON.stringify({ ...build(), revision: document.body.dataset.revision, page: address() });
    const headers = { "content-type": "application/json" };
    return take(await request("/api/action", { method: "POST", headers, body }), placeOf);
  });
}

export function change(entries, placeOf) {
  const { part, measure } = document.querySelector("main").dataset;
  return act(() => ({ action: "change", change: { part, measure, entries: entries() } }), placeOf);
}

export function upload(file) {
  return inTurn(async () => {
    say(`Reading ${file.name}…`);
    return take(await request(`/api/upload?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file }));
  });
}

export function go(url, remember = true) {
  return inTurn(async () => {
    const html = await (await request(url)).text();
    if (remember) history.pushState(null, "", url);
    say("");
    show(html);
  });
}

// A change from elsewhere is not shown under an entry that is being typed, which is then refused as out of date.
async function catchUp() {
  const [since, shown] = [started, { ...document.body.dataset }];
  const now = await (await request("/api/state")).json();
  if (document.getElementById("message").textContent === STOPPED) say("");
  if (now.revision === shown.revision && now.progress === shown.progress) return;
  if (since !== started) return;
  const html = await (await request(address())).text();
  const isElsewhere = !html.includes(`data-revision="${shown.revision}"`);
  const field = document.activeElement;
  if (since !== started || (isElsewhere && field.matches("input") && field.value !== field.defaultValue)) return;
  show(html);
  if (isElsewhere && !document.getElementById("notice")) say("The study was changed elsewhere. This page is now up to date.");
}

export async function watch() {
  if (!waiting) await catchUp().catch((error) => say(error.message));
  setTimeout(watch, document.body.dataset.busy === "true" ? POLL / 2 : POLL);
}

addEventListener("beforeunload", (event) => waiting && event.preventDefault());
