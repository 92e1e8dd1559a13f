// The search box, the filters, and the chips that show and undo what is in force.

import { button, byId, counted } from "./dom.js";
import { FILTERS } from "./state.js";

export function showChoices({ documents, types, folders }, state) {
  byId("q").placeholder = `Search ${counted(documents, "document")}`;
  for (const [name, counts] of [["type", types], ["folder", folders]]) {
    const options = Object.entries(counts).map(
      ([value, count]) => new Option(`${value} (${count.toLocaleString("en")})`, value),
    );
    byId(name).replaceChildren(byId(name).options[0], ...options);
    setValue(byId(name), state[name]);
  }
}

export function showControls(state, change) {
  for (const name of ["q", ...FILTERS]) setValue(byId(name), state[name]);
  const chip = (label, undo) =>
    button(label, () => (change(undo), byId("q").focus()), { className: "undo", title: "Remove" });
  const marks = (name) =>
    state[name].map((id) => chip(`${name}: ${id}`, { [name]: state[name].filter((other) => other !== id) }));
  byId("active").replaceChildren(
    ...["like", ...FILTERS].filter((name) => state[name]).map((name) => chip(`${name}: ${state[name]}`, { [name]: "" })),
    ...marks("good"),
    ...marks("bad"),
  );
  document.title = state.q.trim() ? `${state.q} – lsi` : "lsi";
}

function setValue(control, value) {
  // An address may name a folder that is too small for the menu.
  if (control.options && ![...control.options].some((option) => option.value === value)) {
    control.add(new Option(value, value));
  }
  if (control.value !== value) control.value = value; // which would move the caret
}

export function showStatus(message, isError = false) {
  byId("status").textContent = message;
  byId("status").classList.toggle("error", isError);
}

export function summaryOf({ corrections, unknown_terms, notes }, count, mayBeMore) {
  const unknown = unknown_terms.filter((word) => !Object.hasOwn(corrections, word));
  return [
    count ? `${mayBeMore ? "The first " : ""}${counted(count, "hit")}.` : "No hits.",
    ...Object.entries(corrections).map(([typed, meant]) => `Searched “${meant}” for “${typed}”.`),
    unknown.length ? `In no document: ${unknown.join(", ")}.` : "",
    ...notes.map((note) => `Note: ${note}`),
  ].join(" ");
}
