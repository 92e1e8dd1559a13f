// The document beside the list: its heading, and the view that suits it, at its best match.

import { Channel, download } from "./api.js";
import { button, byId, day, element, size } from "./dom.js";
import { pagesView } from "./pages_view.js";
import { textView } from "./text_view.js";
import { treeView } from "./tree_view.js";

const PART_BYTES = 200_000; // a browser lays out so much text without a pause
const COPIED_MS = 1500;
// Each gives a `node`, and `step`, which moves by so many matches and says where it is.
// These need the file itself. Any other view is made from the indexed text.
const FILE_VIEWS = {
  pages: pagesView,
  image: pagesView,
  markdown: treeView,
  html: treeView,
  mail: treeView,
  sheets: treeView,
};
const IN_HEADING = ["title", "date"];
const MAIL_HEADERS = { from: "From", to: "To", cc: "Cc", bcc: "Bcc", date: "Date" };

const channel = new Channel();
let shown = null; // the document, the query, and the view
let prefersPlain = false;

export function hidePreview() {
  channel.cancel();
  byId("preview").hidden = true;
  shown?.view.close?.();
  shown = null;
}

/**
 * `asked` has the query, and a hit's line or page. `open` shows another document.
 * `start` is a byte; by default the part around the best match is shown.
 */
export async function showPreview(id, asked, open, start) {
  const doc = await channel.get("document", { id, ...asked, start, length: PART_BYTES });
  if (!doc) return;
  const { signal } = channel;
  let view = null;
  let trouble = "";
  try {
    if (!prefersPlain && doc.has_original) view = await FILE_VIEWS[doc.view]?.(doc, asked, signal);
  } catch (error) {
    trouble = doc.unread ? error.message : `${error.message} This is the text that was indexed.`;
  }
  if (!view && doc.unread) trouble ||= `No text: ${doc.unread}.`;
  if (signal.aborted) return view?.close?.();
  const isText = !view;
  view ??= textView(doc, prefersPlain);
  shown?.view.close?.();
  shown = { doc, asked, open, view };

  byId("preview").hidden = false;
  showHeading(doc);
  showTrouble(trouble);
  showFields(doc);
  byId("attachments").replaceChildren(...(view.attachments ?? []).map(attachmentItem));
  byId("text").replaceChildren(view.node);
  offerPart("earlier", isText && doc.start > 0, Math.max(doc.start - PART_BYTES, 0));
  offerPart("later", isText && doc.end < doc.size, doc.end);
  byId("sheet").scrollTo(0, 0);
  await stepMatch(0);
}

function showHeading(doc) {
  byId("title").textContent = byId("title").title = doc.title;
  byId("facts").textContent = [doc.id, doc.type, day(doc.date)].filter(Boolean).join(" · ");
  byId("facts").title = doc.full_path ?? "";
  byId("download").hidden = !doc.has_original;
  byId("copy").hidden = !doc.full_path;
  byId("copy").title = `Copy the path of the file${doc.inner_path ? " that holds it" : ""} (c)`;
  byId("plain").hidden = doc.view === "text" || !doc.size;
  byId("plain").ariaPressed = String(prefersPlain);
}

function showTrouble(message) {
  byId("trouble").textContent = message;
  byId("trouble").hidden = !message;
}

function showFields({ view, fields }) {
  const isLetter = view === "mail" && !prefersPlain;
  const rows = isLetter
    ? Object.entries(MAIL_HEADERS).filter(([name]) => fields[name]).map(([name, label]) => [label, fields[name]])
    : Object.entries(fields).filter(([name]) => prefersPlain || !IN_HEADING.includes(name));
  byId("fields").replaceChildren(
    ...rows.flatMap(([name, values]) => [
      element("dt", {}, name),
      element("dd", { dir: "auto" }, /^date$/i.test(name) ? values[0].replace(/T(\d\d:\d\d):\d\d/, " $1 ") : values.join(", ")),
    ]),
  );
}

function attachmentItem({ name, size: bytes, id }, position) {
  const save = () => saveOriginal({ attachment: position + 1 });
  return element(
    "li",
    {},
    id ? button(name, () => shown.open(id), { title: "Show it" }) : button(name, save, { title: "Download it" }),
    button(`↓ ${size(bytes)}`, save, { className: "save", ariaLabel: `Download ${name}` }),
  );
}

function offerPart(name, exists, start) {
  byId(name).hidden = !exists;
  byId(name).onclick = () => showAgain(start);
}

const showAgain = (start) => showPreview(shown.doc.id, shown.asked, shown.open, start).catch(reportError);

const saveOriginal = (parameters) =>
  download({ id: shown.doc.id, ...parameters }).catch((error) => showTrouble(error.message));

export async function stepMatch(step) {
  const view = shown?.view;
  const place = await view?.step(step);
  if (view !== shown?.view) return;
  byId("count").textContent = place ?? "";
  byId("stepper").hidden = !place;
}

/** On a narrow screen the document covers the list, and only while it is being read. */
export function setReading(isReading) {
  document.body.classList.toggle("reading", isReading);
  if (!isReading) return;
  byId("sheet").focus();
  stepMatch(0);
}

async function copyPath() {
  const path = shown.doc.full_path;
  try {
    await navigator.clipboard.writeText(path);
    byId("copy").textContent = "Copied";
    setTimeout(() => (byId("copy").textContent = "Copy path"), COPIED_MS);
  } catch {
    prompt("Copy the path:", path); // only a page on loopback or HTTPS has a clipboard
  }
}

byId("plain").onclick = () => {
  prefersPlain = !prefersPlain;
  showAgain();
};
byId("download").onclick = () => saveOriginal({});
byId("copy").onclick = copyPath;
byId("previous").onclick = () => stepMatch(-1);
byId("next").onclick = () => stepMatch(1);
