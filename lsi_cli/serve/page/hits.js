// The list of hits, each with its buttons and the reasons for its score.

import { button, byId, counted, day, element, marked } from "./dom.js";

const MOST_REASONS = 7; // the largest shares; the rest is small change
const PART_NAMES = { latent: "meaning" };

export function showHits(hits, state, actions) {
  const explained = new Set(items().filter(isExplained).map((item) => item.dataset.id));
  byId("hits").replaceChildren(...hits.map((hit) => hitItem(hit, state, actions)));
  items().filter((item) => explained.has(item.dataset.id)).forEach(toggleReasons);
}

export const items = () => [...byId("hits").children];
export const selectedItem = () => items().find((item) => item.ariaCurrent === "true");

/** Tab visits only the selected hit, and then goes on to the document. */
export function selectItem(id) {
  for (const item of items()) {
    const isSelected = item.dataset.id === id;
    item.ariaCurrent = String(isSelected);
    for (const stop of [item, ...item.querySelectorAll("button")]) stop.tabIndex = isSelected ? 0 : -1;
  }
}

function hitItem(hit, state, actions) {
  const place = hit.page ? `, page ${hit.page}` : hit.line && !hit.record ? `:${hit.line}` : "";
  const tags = [
    hit.related && tag("related", "It shares no word with the query"),
    hit.stale && tag("changed", "The file has changed or gone since it was indexed"),
    hit.copies.length && tag(`+${hit.copies.length} identical`, hit.copies.join("\n")),
  ];
  const facts = [hit.type, day(hit.date), hit.fields.from?.[0]].filter(Boolean).join(" · ");
  const ranks = Boolean(hit.explanation); // a mere list has no scores to explain or to move
  const ariaPressed = String(state.good.includes(hit.id));
  const item = element(
    "li",
    { className: "hit" },
    element("span", { className: "rank" }, String(hit.rank)),
    element("h3", { dir: "auto" }, marked(hit.title, hit.title_marks)),
    element("p", { className: "place", title: hit.path ?? "" }, hit.id + place),
    element("p", { className: "snippet", dir: "auto" }, marked(hit.snippet, hit.snippet_marks)),
    element(
      "div",
      { className: "foot" },
      element("span", { className: "facts" }, facts, ...tags),
      ranks && action("Good", "good", "More hits like this one (+)", () => actions.good(hit.id), { ariaPressed }),
      ranks && action("Bad", "bad", "Fewer hits like this one (-)", () => actions.bad(hit.id)),
      action("Similar", "like", "More like this (s)", () => actions.like(hit.id)),
      ranks && action("Why", "why", "Why it was found (w)", () => toggleReasons(item), { ariaExpanded: "false" }),
    ),
    ranks && reasons(hit),
  );
  item.dataset.id = hit.id;
  item.onclick = (event) => event.target.closest("button") || actions.open(hit.id);
  return item;
}

const tag = (label, title) => element("span", { className: "tag", title }, label);

const action = (label, className, title, onclick, properties) =>
  button(label, onclick, { className, title, ...properties });

const isExplained = (item) => item.querySelector(".reasons")?.hidden === false;

function toggleReasons(item) {
  const panel = item.querySelector(".reasons");
  if (!panel) return;
  panel.hidden = !panel.hidden;
  item.querySelector(".why").ariaExpanded = String(!panel.hidden);
}

function reasons({ explanation: { words, parts, latent_words }, score, cosine }) {
  const shares = [
    ...Object.entries(words).map(([word, share]) => [`“${word}”`, share]),
    ...Object.entries(parts).map(([part, share]) => [PART_NAMES[part] ?? part.replaceAll("_", " "), share]),
  ].sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
  const max = Math.max(...shares.map(([, share]) => share), Number.EPSILON);
  const rows = shares.slice(0, MOST_REASONS).flatMap(([name, value]) => [
    element("span", {}, name),
    element("progress", { max, value: Math.max(value, 0), ariaHidden: "true" }),
    element("span", {}, value.toFixed(2)),
  ]);
  const rest = shares.length - MOST_REASONS;
  const through = Object.keys(latent_words).join(", ");
  const summary = [
    `Score ${score.toFixed(2)}${rest > 0 ? `, with ${counted(rest, "smaller share")}` : ""}.`,
    `Cosine ${cosine.toFixed(2)}${through ? `, through ${through}` : ""}.`,
  ];
  return element("div", { className: "reasons", hidden: true }, ...rows, element("p", {}, summary.join(" ")));
}
