// The types and the folders, each with its number of matches. A click narrows the search.

import { button, byId, element } from "./dom.js";

const FEW = 7; // are listed at first, so that both lists fit on a screen

const unfolded = new Set(); // the lists that show all that they have

export function showFacets({ types, folders }, state, change) {
  const choice = (name, value, label, count, depth = 0) => {
    const isChosen = state[name] === value;
    const node = button("", () => change({ [name]: isChosen ? "" : value, doc: "" }), {
      ariaPressed: String(isChosen),
      value,
      title: value,
    });
    node.append(element("span", {}, label), element("span", { className: "count" }, count?.toLocaleString("en")));
    node.style.setProperty("--depth", depth);
    return node;
  };
  const typeCounts = state.type ? { [state.type]: 0, ...types } : types;
  fill("type", [], largestFirst(typeCounts).map(([type, count]) => choice("type", type, type, count)));

  // The way down to the chosen folder, and then the folders in it.
  const names = state.folder ? state.folder.split("/") : [];
  const way = names.map((name, depth) => {
    const folder = names.slice(0, depth + 1).join("/");
    return choice("folder", folder, name, folders[folder] ?? 0, depth);
  });
  let parent = state.folder;
  let inside = childrenOf(parent, folders);
  while (inside.length === 1) { // which is no choice yet
    const [[folder, count]] = inside;
    way.push(choice("folder", folder, nameOf(folder), count, way.length));
    inside = childrenOf((parent = folder), folders);
  }
  fill("folder", way, inside.map(([folder, count]) => choice("folder", folder, nameOf(folder), count, way.length)));
}

const largestFirst = (counts) => Object.entries(counts).sort(([, a], [, b]) => b - a);
const nameOf = (folder) => folder.split("/").at(-1);
const childrenOf = (parent, folders) =>
  largestFirst(folders).filter(([folder]) => folder.split("/").slice(0, -1).join("/") === parent);

function fill(name, always, choices) {
  const list = byId(name);
  const focused = list.contains(document.activeElement) && document.activeElement.value;
  const isShort = unfolded.has(name) || choices.length <= FEW + 1;
  const listed = choices.filter((choice, n) => isShort || n < FEW || choice.ariaPressed === "true");
  const unfold = () => (unfolded.add(name), fill(name, always, choices), choices[FEW].focus());
  const more = button(`${choices.length - listed.length} more`, unfold, { className: "rest" });
  list.replaceChildren(...always, ...listed, ...(isShort ? [] : [more]));
  list.parentNode.hidden = !list.children.length;
  if (focused) [...list.children].find((choice) => choice.value === focused)?.focus();
}
