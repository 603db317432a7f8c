// The query lives in the URL, and its history is the browser's.

const DEFAULTS = {
  q: "", by: "word", sort: "place", ignore_case: "0", fold: "0", any_space: "1", word: "0", document: "",
};

export const query = {};
let stroke = "";

export function readUrl() {
  const search = new URLSearchParams(location.search);
  for (const [name, value] of Object.entries(DEFAULTS)) query[name] = search.get(name) ?? value;
  stroke = "";
}

export const parameters = () =>
  Object.fromEntries(Object.entries(query).filter(([name, value]) => value !== DEFAULTS[name]));

// How many steps of this page lie behind the present one.
export const depth = () => history.state?.depth ?? 0;
export const side = () => history.state?.side ?? "right";

// Changes the query. A run of like strokes is one step of the history. Says whether anything changed.
export function change(changes, side, newStroke = "") {
  if (Object.entries(changes).every(([name, value]) => query[name] === value)) return false;
  Object.assign(query, changes);
  const url = `?${new URLSearchParams(parameters())}`;
  try {
    if (newStroke && newStroke === stroke) history.replaceState({ depth: depth(), side }, "", url);
    else history.pushState({ depth: depth() + 1, side }, "", url);
  } catch {
    // Some browsers ration these calls. The next one will catch up.
  }
  stroke = newStroke;
  return true;
}

export function endStroke() {
  stroke = "";
}
