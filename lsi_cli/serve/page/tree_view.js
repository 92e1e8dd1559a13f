// Markdown, HTML, mail and workbooks, from the tree of elements that the server makes of them.

import { get } from "./api.js";
import { element } from "./dom.js";
import { stepperOf } from "./marks.js";

// Whatever the server sends, only these become elements, and none of them runs or fetches anything.
const TAGS = new Set(
  `a blockquote br caption code dd div dl dt em h1 h2 h3 h4 h5 h6 hr li mark ol p pre s section
   span strong sub sup table tbody td tfoot th thead tr ul`.split(/\s+/),
);
const WITH_OWN_DIRECTION = /^(p|li|td|th|h\d)$/;
const FOLLOWED = /^(https?:\/\/|mailto:)/i;

export async function treeView({ id }, asked, signal) {
  const { tree, attachments } = await get("view", { id, ...asked }, signal);
  const node = built(tree);
  return { node, attachments, step: stepperOf(node, node.querySelector(".best")) };
}

function built(tree) {
  if (typeof tree === "string") return tree;
  const { tag, children, kind, label, href, start, colSpan, rowSpan } = tree;
  const node = element(TAGS.has(tag) ? tag : "span");
  for (const child of children) node.append(built(child));
  if (kind) node.className = kind;
  if (label) node.dataset.label = label;
  if (WITH_OWN_DIRECTION.test(tag)) node.dir = "auto";
  if (FOLLOWED.test(href)) Object.assign(node, { href, title: href, target: "_blank", rel: "noreferrer" });
  for (const [name, number] of Object.entries({ start, colSpan, rowSpan })) if (number) node[name] = Number(number);
  return tag === "table" && kind !== "layout" ? element("div", { className: "wide" }, node) : node;
}
