// The search, which lives in the address: so it can be reloaded, bookmarked and gone back to.

import { encoded } from "./api.js";

export const FILTERS = ["type", "folder", "since", "until", "sort"];
export const PAGE_HITS = 20;
export const MOST_HITS = 200; // the server's limit

const TEXTS = ["q", "exact", "like", "doc", "n", ...FILTERS];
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

export const hitsWanted = (state) => Number(state.n) || PAGE_HITS;

/** The route and the parameters that answer it, or null if nothing is asked. */
export function requestOf(state) {
  const { type, since, until, sort, folder, q, like } = state;
  const path = folder && `/${folder.replace(/[\\*?[]/g, "\\$&")}/`; // as a glob
  const shared = { type, since, until, sort, path, n: hitsWanted(state), group_copies: true };
  const marks = { relevant: state.good, irrelevant: state.bad };
  if (like) return ["similar", { id: like, explain: true, ...shared, ...marks }];
  if (q.trim()) return ["search", { q, prefix: !state.exact, explain: true, ...shared, ...marks }];
  return FILTERS.some((name) => state[name]) ? ["search", shared] : null;
}
