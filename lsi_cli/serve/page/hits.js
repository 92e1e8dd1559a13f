// The list of hits, each with its buttons.

import { get } from "./api.js";
import { button, byId, counted, day, element, markedPieces } from "./dom.js";
import { reasonsOf } from "./reasons.js";

const NAMED_OTHERS = 50; // of a thread or of copies; each message costs a request
const PAGE_NAMES = { pptx: "slide", ppt: "slide", odp: "slide", xlsx: "sheet", xls: "sheet", xlsb: "sheet", ods: "sheet" };

export function showHits(hits, state, actions) {
  const explained = new Set(items().filter((item) => item.querySelector(".reasons")).map((item) => item.dataset.id));
  byId("hits").replaceChildren();
  addHits(hits, state, actions);
  for (const item of items()) if (explained.has(item.dataset.id)) item.querySelector(".why")?.click();
}

export const addHits = (hits, state, actions) => byId("hits").append(...hits.map((hit) => hitItem(hit, state, actions)));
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
  const hasLines = hit.line && !hit.record && !hit.fields.from;
  const place = hit.page ? `, ${PAGE_NAMES[hit.type] ?? "page"} ${hit.page}` : hasLines ? `:${hit.line}` : "";
  const tags = [
    hit.related && tag("related", "It shares no word with the query"),
    hit.stale && tag("changed", "The file has changed or gone since it was indexed"),
    hit.fields.ocr && tag("scanned", "Its text was read from a scan, and may have errors"),
  ];
  const facts = [hit.type, day(hit.date)].filter(Boolean).join(" · ");
  const ranks = Boolean(hit.explanation); // a mere list has no scores to explain or to move
  const teaches = ranks && !hit.unread;
  const ariaPressed = String(state.good.includes(hit.id));
  const { thread, copies } = hit;
  const buttons = [
    teaches && action("Good", "good", "More hits like this one (+)", () => actions.good(hit.id), { ariaPressed }),
    teaches && action("Bad", "bad", "Fewer hits like this one (-)", () => actions.bad(hit.id)),
    !hit.unread && action("Similar", "like", "More like this (s)", () => actions.like(hit.id)),
    ranks && action("Why", "why", "Why it was found (w)", () => toggleReasons(item, hit), { ariaExpanded: "false" }),
  ];
  const item = element(
    "li",
    { className: "hit", tabIndex: -1 },
    element("span", { className: "rank" }, String(hit.rank)),
    element("h3", { dir: "auto" }, ...markedPieces(hit.title, hit.title_marks)),
    element("p", { className: "place", title: hit.path ?? "" }, [hit.fields.from?.[0], hit.id + place].filter(Boolean).join(" · ")),
    element("p", { className: "snippet", dir: "auto" }, ...markedPieces(hit.snippet, hit.snippet_marks)),
    hit.unread && element("p", { className: "unread" }, `No text: ${hit.unread}.`),
    thread.length && others(`${counted(thread.length, "more message")} in this thread`, thread, senderOf, actions),
    copies.length && others(`${copies.length} more with the same text`, copies, (id) => id, actions),
    element(
      "div",
      { className: "foot" },
      element("span", { className: "facts" }, facts, ...tags),
      element("span", { className: "actions" }, ...buttons),
    ),
  );
  item.dataset.id = hit.id;
  item.onclick = (event) => event.target.closest("button, details") || actions.open(hit.id);
  return item;
}

const tag = (label, title) => element("span", { className: "tag", title }, label);

const action = (label, className, title, onclick, properties) =>
  button(label, onclick, { className, title, tabIndex: -1, ...properties });

/** The other documents that a hit stands for. They are named when the list is first unfolded. */
function others(summary, ids, nameOf, actions) {
  const details = element("details", { className: "others" }, element("summary", {}, summary));
  details.ontoggle = () => {
    details.ontoggle = null;
    for (const id of ids.slice(0, NAMED_OTHERS)) {
      const link = details.appendChild(button(id, () => actions.visit(id), { title: id }));
      Promise.resolve(nameOf(id)).then((name) => (link.textContent = name), () => {});
    }
  };
  return details;
}

async function senderOf(id) {
  const { fields, date } = await get("document", { id, length: 1 });
  return [day(date), fields.from?.[0] ?? id].filter(Boolean).join(" · ");
}

function toggleReasons(item, hit) {
  const panel = item.querySelector(".reasons");
  if (panel) panel.remove();
  else item.append(reasonsOf(hit));
  item.querySelector(".why").ariaExpanded = String(!panel);
}
