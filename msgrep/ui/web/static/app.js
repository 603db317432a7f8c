// Ties the keys and the mouse to the query, and the query to the page. The keys are the terminal's.

import { $, counted, lane, literal, notify, report } from "./dom.js";
import { choosePlace, dropPlaces, loadIfNear, place, readPlace, showPlaces } from "./places.js";
import { change, depth, endStroke, parameters, query, readUrl, side } from "./state.js";
import { SIDES, drawBranches, drawTree, markOffer } from "./tree.js";

const NOTHING = { kind: "extensions", forced: "", offers: [] };
const input = $("pattern");
const askSuggestions = lane("suggestions");
const askVersion = lane("version");
const RECHECK_PAUSE = 1500;

let answer = null; // null while the query is unanswered
let arrival = Promise.resolve();
let keys = Promise.resolve();
let edits = 0;
let waiting = 0;
let focus = "right";
let choice = null;
let unwatched = false; // whether the notice says that the files could not be checked

const offers = () => answer?.[focus]?.offers ?? [];

// Asking and showing

function search() {
  [answer, choice] = [null, null];
  dropPlaces();
  showQuery();
  document.body.classList.add("busy");
  arrival = ask().then(show, (error) => {
    if (error.name === "AbortError") return;
    show({ count: 0, left: NOTHING, right: NOTHING, notices: [], command: "", corpus: "", failed: true });
    report(error);
  });
}

function ask() {
  const top = Math.max(3, Math.min(12, Math.floor(($("tree").clientHeight - 40) / 38)));
  return askSuggestions({ ...parameters(), top, depth: 2 });
}

function showQuery() {
  if (input.value !== query.q) input.value = query.q;
  document.title = query.q ? `${literal(query.q)} – msgrep` : "msgrep";
  for (const button of document.querySelectorAll("[data-option]")) {
    button.setAttribute("aria-pressed", query[button.dataset.option] === (button.value || "1"));
  }
  $("scope").hidden = !query.document;
  $("scope").textContent = `only ${literal(new URLSearchParams(`name=${query.document}`).get("name"))} ✕`;
  $("undo").disabled = !depth();
  $("download").href = `concordance.csv?${new URLSearchParams(parameters())}`;
  fitInput();
}

function fitInput() {
  input.style.height = "0";
  input.style.height = `${input.scrollHeight}px`;
  drawBranches();
}

function show(found) {
  answer = found;
  notify(found.notices.join("; "));
  document.body.classList.remove("busy");
  document.body.classList.toggle("empty", !query.q);
  document.body.classList.toggle("dead", Boolean(query.q) && !found.count);
  if (found.corpus) $("corpus").textContent = literal(found.corpus);
  $("command").textContent = found.command;
  const cause = found.inside_words && `no whole word; ${counted(found.inside_words, "occurrence")} without -w`;
  const none = query.q && !found.failed ? cause || "no occurrences" : "";
  $("count").textContent = found.count ? counted(found.count, "occurrence") : none;
  for (const side of SIDES) {
    const text = literal(found[side].forced);
    $(`forced-${side}`).hidden = !text;
    $(`forced-${side}`).textContent = text;
  }
  drawTree(found, take);
  showPlaces(found, (document) => go({ document })).catch(report);
}

// Asks again when the files have changed.
async function watch() {
  if (answer && !answer.failed && !document.hidden) {
    try {
      const { version } = await askVersion({});
      if (answer && !answer.failed && version !== answer.version) search();
      else if (answer && !answer.failed && unwatched) notify(answer.notices.join("; "));
      unwatched = false;
    } catch (error) {
      unwatched = true;
      report(error);
    }
  }
  setTimeout(watch, RECHECK_PAUSE);
}

// Drilling

function go(changes, stroke) {
  if (change(changes, focus, stroke)) search();
}

function turnTo(next, at = null) {
  focus = next;
  choice = at !== null && at < offers().length ? at : null;
  if (next !== "places") {
    const caret = next === "left" ? 0 : input.value.length;
    input.setSelectionRange(caret, caret);
  }
  endStroke();
  showFocus();
}

function showFocus() {
  document.body.dataset.focus = focus;
  markOffer(offers()[choice]);
}

function take(side, { pattern }) {
  if (!answer) return;
  focus = answer.count ? side : "right";
  go({ q: pattern });
  input.focus();
  turnTo(focus);
}

function takeForced(side) {
  if (answer) take(side, { pattern: side === "left" ? answer.left.forced + query.q : query.q + answer.right.forced });
}

async function push(side) {
  if (focus !== side) turnTo(side, 0);
  else if (answer[side].forced.length > (offers()[choice]?.text.length ?? 0)) takeForced(side);
  else if (choice === null) turnTo(side, 0);
  else {
    const before = edits;
    take(side, offers()[choice]);
    await arrival;
    if (edits === before) turnTo(focus, 0); // so that the same key drills on
  }
}

async function move(rows) {
  const next = (choice ?? -1) + rows;
  if (focus === "places") {
    if (place + rows >= 0) await choosePlace(place + rows);
    else turnTo(input.selectionStart === 0 ? "left" : "right");
  } else if (next < offers().length) turnTo(focus, next < 0 ? null : next);
  else if (answer.count) turnTo("places");
}

async function page(rows) {
  if (!answer.count) return;
  turnTo("places");
  await choosePlace(place + rows);
}

const ENDS = { Home: "left", End: "right" };
const KEYS = {
  ArrowLeft: () => push("left"),
  ArrowRight: () => push("right"),
  ArrowDown: () => move(1),
  ArrowUp: () => move(-1),
  PageDown: () => page(10),
  PageUp: () => page(-10),
  Enter: () => (choice === null ? readPlace() : take(focus, offers()[choice])),
};

// A key pressed ahead of its answer waits for it, unless typing overtakes it.
function whenAnswered(action) {
  const before = edits;
  waiting++;
  keys = keys
    .then(async () => {
      await arrival;
      if (answer && edits === before) await action();
    })
    .catch(report)
    .finally(() => waiting--);
}

function movesCaret(key) {
  if (waiting || focus === "places" || choice !== null) return false;
  const selects = input.selectionStart !== input.selectionEnd;
  if (key === "ArrowLeft") return selects || input.selectionStart > 0;
  return key === "ArrowRight" && (selects || input.selectionEnd < input.value.length);
}

function followCaret() {
  if (focus === "places" || choice !== null) return;
  if (input.selectionEnd === input.value.length) focus = "right";
  else if (input.selectionEnd === 0) focus = "left";
  showFocus();
}

const undo = () => depth() && history.back();

document.addEventListener("keydown", (event) => {
  if (event.isComposing || event.altKey || $("reader").open) return;
  if (event.ctrlKey || event.metaKey) {
    const key = event.key.toLowerCase();
    if (key !== "z" && key !== "y") return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) history.forward();
    else undo();
    return;
  }
  // Enter and the space bar belong to a control that was reached with Tab.
  if (["Tab", "Shift"].includes(event.key)) return;
  if (event.target.matches("button, a") && ["Enter", " "].includes(event.key)) return;
  input.focus();
  if (event.shiftKey || movesCaret(event.key)) return;
  if (event.key in KEYS) whenAnswered(KEYS[event.key]);
  else if (event.key in ENDS && waiting) whenAnswered(() => turnTo(ENDS[event.key]));
  else if (event.key in ENDS) turnTo(ENDS[event.key]);
  else if (event.key === "Escape") turnTo(focus === "places" ? "right" : focus);
  else return;
  event.preventDefault();
});

function typed(event) {
  if (event.isComposing) return fitInput();
  edits++;
  if (focus === "places") focus = "right";
  go({ q: input.value }, event.inputType === "insertFromPaste" ? "" : (event.inputType ?? "insertText"));
  followCaret();
}

input.addEventListener("input", typed);
input.addEventListener("compositionend", typed);
input.addEventListener("keyup", followCaret);
input.addEventListener("click", () => {
  [focus, choice] = ["right", null];
  followCaret();
});

document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  const option = button?.dataset.option;
  if (option) go({ [option]: button.value || (query[option] === "1" ? "0" : "1") });
  // After a click of the mouse, typing goes on. A press of a key leaves the focus where Tab put it.
  if (button && event.detail && !$("reader").open) input.focus();
});

$("rows").onclick = (event) => {
  const row = event.target.closest(".row");
  if (!row) return;
  turnTo("places");
  choosePlace(Number(row.dataset.at)).catch(report);
};
$("rows").ondblclick = () => readPlace().catch(report);
$("scroller").onscroll = () => loadIfNear().catch(report);
$("scope").onclick = () => go({ document: "" });
$("undo").onclick = undo;
$("redo").onclick = () => history.forward();
$("close").onclick = () => $("reader").close();
$("copy").onclick = () => navigator.clipboard.writeText($("picked").textContent).catch(report);
for (const side of SIDES) $(`forced-${side}`).onclick = () => takeForced(side);

function arrive() {
  edits++;
  readUrl();
  search();
  turnTo(side());
}

addEventListener("popstate", arrive);
addEventListener("resize", () => {
  fitInput();
  if (!answer) return;
  drawTree(answer, take);
  showFocus();
});
arrive();
watch();
