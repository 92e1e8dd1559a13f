// The document beside the list, scrolled to its best match.

import { Channel } from "./api.js";
import { byId, day, element, marked } from "./dom.js";

const PART_BYTES = 200_000; // a browser lays out so much text without a pause

const channel = new Channel();
let shown = null; // the parameters that it was asked for with
let marks = [];
let current = 0;

export function hidePreview() {
  channel.cancel();
  byId("preview").hidden = true;
  shown = null;
}

/** `start` is a byte. By default the part around the best match is shown. */
export async function showPreview(id, q, start) {
  const view = await channel.get("document", { id, q, start, length: PART_BYTES });
  if (!view) return;
  shown = { id, q };
  byId("preview").hidden = false;
  byId("title").textContent = view.title;
  byId("facts").textContent = [view.id, view.type, day(view.date)].filter(Boolean).join(" · ");
  byId("facts").title = view.path ?? "";
  byId("fields").replaceChildren(
    ...Object.entries(view.fields).flatMap(([name, values]) => [
      element("dt", {}, name),
      element("dd", {}, values.join(", ")),
    ]),
  );
  byId("text").replaceChildren(marked(view.text.replaceAll("\f", "\n"), view.marks));
  offerPart("earlier", view.start > 0, Math.max(view.start - PART_BYTES, 0));
  offerPart("later", view.end < view.size, view.end);
  marks = [...byId("text").querySelectorAll("mark")];
  current = view.best_mark ?? 0;
  byId("stepper").hidden = !marks.length;
  byId("sheet").scrollTop = 0;
  stepMatch(0);
}

function offerPart(name, exists, start) {
  byId(name).hidden = !exists;
  byId(name).onclick = () => showPreview(shown.id, shown.q, start).catch(reportError);
}

export function stepMatch(step) {
  if (!marks.length) return;
  marks[current].classList.remove("current");
  current = (current + step + marks.length) % marks.length;
  marks[current].classList.add("current");
  marks[current].scrollIntoView({ block: "center" });
  byId("count").textContent = `${current + 1} of ${marks.length}`;
}

/** On a narrow screen the document covers the list, and only while it is being read. */
export function setReading(isReading) {
  document.body.classList.toggle("reading", isReading);
  if (!isReading) return;
  byId("sheet").focus();
  stepMatch(0);
}
