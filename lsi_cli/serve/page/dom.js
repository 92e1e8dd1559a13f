// Elements are built from nodes and strings, never from markup, so a user's text stays text.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

export function button(label, onclick, properties = {}) {
  return element("button", { onclick, ...properties }, label);
}

/**
 * The text with its ranges in <mark>, as a fragment for each piece between separators.
 * The server counts characters, where strings count UTF-16.
 */
export function markedPieces(text, ranges, separator) {
  const characters = Array.from(text);
  const pieces = [new DocumentFragment()];
  const add = (start, end, wrap) =>
    characters.slice(start, end).join("").split(separator).forEach((part, n) => {
      if (n) pieces.push(new DocumentFragment());
      if (part || (start === end && wrap !== String)) pieces.at(-1).append(wrap(part));
    });
  let position = 0;
  for (const [start, end] of ranges) {
    add(position, start, String);
    add(start, end, (part) => element("mark", {}, part));
    position = end;
  }
  add(position, undefined, String);
  return pieces;
}

export const size = (bytes) => (bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`);

export const counted = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

export const day = (date) => date?.split("T")[0];
