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

/** The text with its ranges in <mark>. The server counts characters, where strings count UTF-16. */
export function marked(text, ranges) {
  const characters = Array.from(text);
  const piece = (start, end) => characters.slice(start, end).join("");
  const fragment = new DocumentFragment();
  let position = 0;
  for (const [start, end] of ranges) {
    fragment.append(piece(position, start), element("mark", {}, piece(start, end)));
    position = end;
  }
  fragment.append(piece(position));
  return fragment;
}

export const counted = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

export const day = (date) => date?.split("T")[0];
