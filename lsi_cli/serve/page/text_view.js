// Views of the indexed text: as it is, as numbered lines, or by page, slide or sheet.

import { element, markedPieces } from "./dom.js";
import { stepperOf } from "./marks.js";

const SECTION_NAMES = { pages: "Page", image: "Page", slides: "Slide", sheets: "Sheet" };

export function textView(doc, isPlain) {
  const { marks, best_character: at } = doc;
  // The best place may have no match: an empty mark then finds it, and gives way to a span.
  const isAtMatch = at === null || marks.some(([start, end]) => start <= at && at < end);
  const first = marks.filter(([, end]) => end <= at).length;
  const ranges = isAtMatch ? marks : marks.toSpliced(first, 0, [at, at]);
  const build = doc.view in SECTION_NAMES ? sections : (!isPlain && VIEWS[doc.view]) || plain;
  const node = build({ ...doc, marks: ranges }, isPlain);
  let best = node.querySelectorAll("mark")[first];
  if (!isAtMatch) best?.replaceWith((best = element("span")));
  return { node, step: stepperOf(node, best) };
}

const plain = ({ text, marks }) => element("pre", { dir: "auto" }, ...markedPieces(text.replaceAll("\f", "\n"), marks));

function code({ text, marks, first_line }) {
  const lines = markedPieces(text.replace(/\n$/, ""), marks, "\n");
  const node = element("div", { className: "code" });
  lines.forEach((line, n) => (node.appendChild(element("div", {}, line)).dataset.label = first_line + n));
  node.style.setProperty("--digits", String(first_line + lines.length).length);
  return node;
}

function prose({ text, marks }) {
  const node = element("div", { className: "prose paragraphs" });
  for (const line of markedPieces(text, marks, "\n")) {
    if (line.textContent.trim()) node.append(element("p", { dir: "auto" }, line));
  }
  return node;
}

function sections({ text, marks, view, first_page, size }, isPlain) {
  const node = element("div");
  const className = view === "sheets" || isPlain ? "" : "prose lines";
  (size ? markedPieces(text, marks, "\f") : []).forEach((piece, n) => {
    const section = element("section", {}, element(className ? "div" : "pre", { className, dir: "auto" }, piece));
    node.appendChild(section).dataset.label = `${SECTION_NAMES[view]} ${first_page + n}`;
  });
  return node;
}

const VIEWS = { code, prose, html: prose };
