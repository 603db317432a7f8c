// Small helpers. Text from the corpus enters the page through text nodes alone.

export const $ = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

export function shape(tag, attributes) {
  const node = document.createElementNS($("branches").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

export const number = (count) => count.toLocaleString("en");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

// Control characters, and those that would reorder the text around them, are shown by number.
export const visible = (text) =>
  text.replace(/[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g, (character) => {
    const code = character.charCodeAt(0);
    return code < 256 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u${code.toString(16)}`;
  });
// A plain space at the end of a cell would be dropped or moved.
export const flowing = (text) => visible(text.replace(/\s+/g, " ").replace(/^ | $/g, "\u00a0"));
export const literal = (text) => visible(text.replaceAll("\n", "↵").replaceAll("\t", "⇥"));

// Returns a function that asks a route, and cancels the request it made before.
export function lane(route) {
  let controller;
  const ask = async (parameters) => {
    ask.cancel();
    const { signal } = (controller = new AbortController());
    const response = await fetch(`api/${route}?${new URLSearchParams(parameters)}`, { signal });
    const body = await response.json();
    signal.throwIfAborted();
    if (!response.ok) throw new Error(body.error);
    return body;
  };
  ask.cancel = () => controller?.abort();
  return ask;
}

export function notify(text) {
  $("notice").textContent = visible(text);
  $("notice").hidden = !text;
}

export function report(error) {
  if (error.name === "AbortError") return;
  notify(error instanceof TypeError ? "No answer. Is msgrep-interactive still running?" : error.message);
}
