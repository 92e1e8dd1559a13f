// The search, which lives in the address: so it can be reloaded, bookmarked and gone back to.

import { encoded } from "./api.js";

export const FILTERS = ["type", "folder", "since", "until", "sort"];
export const SETTINGS = ["since", "until", "sort", "model"]; // each has a box or a menu
export const PAGE_HITS = 20;
export const MOST_HITS = 1000; // the server's limit

const TEXTS = ["q", "exact", "literal", "like", "doc", "model", ...FILTERS];
const LISTS = ["good", "bad"];

export function readState() {
  const given = new URLSearchParams(location.search);
  return Object.fromEntries([
    ...TEXTS.map((name) => [name, given.get(name) ?? ""]),
    ...LISTS.map((name) => [name, given.getAll(name)]),
  ]);
}

/** A step is something that Back should undo, which a keystroke is not. */
export function writeState(state, isStep) {
  const query = encoded(state);
  history[isStep ? "pushState" : "replaceState"](null, "", query ? `/?${query}` : "/");
}

export function filtersOf({ type, folder, since, until }) {
  return { type, since, until, path: folder && `/${folder.replace(/[\\*?[]/g, "\\$&")}/` }; // as a glob
}

/** The route and the parameters that answer it, or null if nothing is asked. */
export function requestOf(state) {
  const { q, like, sort, model } = state;
  const shared = { ...filtersOf(state), sort, n: PAGE_HITS, group_copies: true, group_threads: true };
  const ranked = { ...shared, explain: true, relevant: state.good, irrelevant: state.bad };
  if (like) return ["similar", { id: like, ...ranked }];
  if (q.trim()) return ["search", { q, prefix: !state.exact, correct: state.literal && "false", model, ...ranked }];
  return FILTERS.some((name) => state[name]) ? ["search", shared] : null;
}
