// The concordance, the passage around the chosen place, and the plot of where the hits fall.

import { $, counted, element, flowing, lane, literal, number, report, shape, visible } from "./dom.js";
import { parameters } from "./state.js";

const PAGE = 100;
const MAX_OFFSET = 100000;
const MAX_PLOTS = 1000;
const RIGHT_TO_LEFT = /^\P{L}*[\p{sc=Arabic}\p{sc=Hebrew}\p{sc=Syriac}\p{sc=Thaana}\p{sc=Nko}]/u;
const askMatches = lane("matches");
const askDocuments = lane("documents");
const askPreview = lane("passage");
const askReading = lane("passage");

let matches = [];
let more = false;
let loading = null;
let total = 0;
let corpus = "";
export let place = 0;

const shortName = (path) => literal(path.startsWith(`${corpus}/`) ? path.slice(corpus.length + 1) : path);

export function dropPlaces() {
  for (const ask of [askMatches, askDocuments, askPreview]) ask.cancel();
  [matches, more, place] = [[], false, 0];
}

export async function showPlaces(answer, limitTo) {
  [total, corpus] = [answer.count, answer.corpus.replace(/\/+$/, "")];
  document.body.classList.toggle("found", total > 0);
  if (!total) {
    for (const id of ["rows", "plots", "passage", "place", "position", "total-documents"]) $(id).replaceChildren();
    $("more-plots").hidden = true;
    const hint = answer.left.offers.length || answer.right.offers.length ? " Take one of the branches above." : "";
    $("rest").textContent = answer.command ? `Nothing matches.${hint}` : "";
    return;
  }
  showPlots(limitTo, 100).catch(report);
  await (loading = loadPage());
  $("scroller").scrollTop = 0;
  select(0); // at once: a key that is waiting for these rows comes next
}

async function loadPage() {
  more = false;
  const page = await askMatches({ ...parameters(), offset: matches.length, limit: PAGE, width: 120 });
  if (!matches.length) {
    $("rows").replaceChildren();
    $("rows").dir = RIGHT_TO_LEFT.test(page.matches[0]?.match ?? "") ? "rtl" : "ltr";
  }
  $("rows").append(...page.matches.map((match, at) => row(match, matches.length + at)));
  matches.push(...page.matches);
  more = page.more && matches.length <= MAX_OFFSET;
  $("rest").textContent = page.more && !more ? "The download has the rest." : "";
}

export async function loadIfNear() {
  const { scrollTop, scrollHeight, clientHeight } = $("scroller");
  if (more && scrollHeight - scrollTop < 3 * clientHeight) await (loading = loadPage());
}

function row(match, at) {
  const node = element(
    "div",
    "row",
    element("span", "where", element("bdi", "", `${shortName(match.path)}:${match.line}`)),
    element("span", "before", element("span", "", flowing(match.left))),
    element("mark", "", flowing(match.match)),
    element("span", "after", flowing(match.right)),
  );
  node.setAttribute("role", "option");
  node.dataset.at = at;
  return node;
}

export async function choosePlace(at) {
  await loading;
  if (at >= matches.length && more) await (loading = loadPage());
  select(at);
}

function select(at) {
  if (!matches.length) return;
  place = Math.max(0, Math.min(at, matches.length - 1));
  $("rows").querySelector("[aria-selected]")?.removeAttribute("aria-selected");
  $("rows").children[place].setAttribute("aria-selected", "true");
  $("rows").children[place].scrollIntoView({ block: "nearest" });
  $("position").textContent = `${number(place + 1)} of ${number(total)}`;
  const match = matches[place];
  fetchLines(askPreview, match, 6)
    .then((lines) => {
      $("place").textContent = `${shortName(match.path)}:${match.line}`;
      showLines($("passage"), lines);
    })
    .catch(report);
}

export async function readPlace() {
  await loading;
  const match = matches[place];
  if (!match) return;
  const lines = await fetchLines(askReading, match, 60);
  $("picked").textContent = `${literal(match.path)}:${match.line}`;
  $("reader").showModal();
  showLines($("reading"), lines);
}

async function fetchLines(ask, { document, line, column, match }, reach) {
  return (await ask({ document, line, column, length: [...match].length, reach })).lines;
}

function showLines(container, lines) {
  const nodes = lines.map(({ number, before, match, after }) => {
    const text = element("p", "", visible(before), match && element("mark", "", visible(match)), visible(after));
    text.dir = "auto";
    return element("div", "line", element("small", "", number), text);
  });
  container.replaceChildren(...nodes);
  const mark = container.querySelector("mark");
  if (mark) container.scrollTop = mark.offsetTop - (container.clientHeight - mark.offsetHeight) / 2;
}

async function showPlots(limitTo, limit) {
  const { total, documents } = await askDocuments({ ...parameters(), limit });
  $("total-documents").textContent = `in ${counted(total, "document")}`;
  $("plots").replaceChildren(...documents.map((document) => plot(document, limitTo)));
  $("plots").classList.toggle("few", documents.length <= 2);
  $("more-plots").hidden = total <= documents.length;
  $("more-plots").disabled = limit === MAX_PLOTS;
  $("more-plots").textContent = `${number(total - documents.length)} more documents`;
  $("more-plots").onclick = () => showPlots(limitTo, MAX_PLOTS).catch(report);
}

// A document from its start to its end, with a bar as high as the hits in each stretch are many.
function plot({ path, document, count, bins }, limitTo) {
  const most = Math.max(1, ...bins);
  const bars = bins.map((hits, at) => (hits ? `M${at + 0.5} 100v${-Math.max(12, (100 * hits) / most)}` : ""));
  const picture = shape("svg", { viewBox: `0 0 ${bins.length} 100`, preserveAspectRatio: "none" });
  picture.append(shape("path", { d: bars.join("") }));
  const name = element("span", "where", element("bdi", "", shortName(path)));
  const node = element("button", "plot", name, picture, element("small", "", number(count)));
  node.title = `Search only ${literal(path)}`;
  node.onclick = () => limitTo(document);
  return node;
}
