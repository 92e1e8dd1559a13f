// The search box, the settings, and what the page says of a search: its count, notes and filters.

import { button, byId, counted, element } from "./dom.js";
import { FILTERS, SETTINGS } from "./state.js";

const MODEL_NAMES = { hybrid: "Words and meaning", neural: "Meaning, by the encoder", lsi: "Meaning, by LSI", bm25: "Words alone" };

export function showChoices({ documents, models }, state) {
  byId("q").placeholder = `Search ${counted(documents, "document")}`;
  const offered = Object.entries(MODEL_NAMES).filter(([model]) => model in models);
  byId("model").replaceChildren(...offered.map(([model, name]) => new Option(name, model === "hybrid" ? "" : model)));
  setValue(byId("model"), state.model);
}

export function showControls(state, change) {
  for (const name of ["q", ...SETTINGS]) setValue(byId(name), state[name]);
  const chip = (label, undo) =>
    button(label, () => (change(undo), byId("q").focus()), { className: "undo", title: "Remove" });
  const marks = (name) =>
    state[name].map((id) => chip(`${name}: ${id}`, { [name]: state[name].filter((other) => other !== id) }));
  byId("active").replaceChildren(
    ...["like", "model", ...FILTERS].filter((name) => state[name]).map((name) => chip(`${name}: ${state[name]}`, { [name]: "" })),
    ...marks("good"),
    ...marks("bad"),
  );
  document.title = state.q.trim() ? `${state.q} – lsi` : "lsi";
}

function setValue(control, value) {
  // An address may name a choice that the menu lacks.
  if (control.options && ![...control.options].some((option) => option.value === value)) {
    control.add(new Option(value, value));
  }
  if (control.value !== value) control.value = value; // which would move the caret
}

export function showStatus(message, isError = false) {
  byId("status").textContent = message;
  byId("status").classList.toggle("error", isError);
  byId("reading").replaceChildren();
}

/** `counts` is absent for documents that are like another, since nearly all share a word with it. */
export function showSummary({ corrections, unknown_terms, notes }, hits, counts, change) {
  const total = counts?.total;
  const related = total && hits.some((hit) => hit.related) ? ", and related documents" : "";
  const matches = total ? `${total.toLocaleString("en")} ${total === 1 ? "match" : "matches"}${related}.` : "";
  showStatus(!hits.length ? "No hits." : matches || (counts ? "Nothing has these words. These are related." : "The most alike first."));

  const unknown = unknown_terms.filter((word) => !Object.hasOwn(corrections, word));
  const corrected = Object.entries(corrections).map(([typed, meant]) => `“${meant}” for “${typed}”`);
  const filters = (counts?.filters ?? []).map(({ name, value, excluded }) =>
    element("span", { className: "tag" }, `${name} ${excluded ? "is not" : "is"} ${value}`.replace(/^(since|until) is /, "$1 ")),
  );
  const line = (...parts) => element("p", {}, ...parts);
  const lines = [
    filters.length && line("Filters in the query:", ...filters),
    corrected.length && line(`Searched ${corrected.join(", ")}. `, button("Search as typed", () => change({ literal: "1" }))),
    unknown.length && line(`In no document: ${unknown.join(", ")}.`),
    ...notes.map((note) => line(`Note: ${note}`)),
  ];
  byId("reading").replaceChildren(...lines.filter(Boolean));
}
