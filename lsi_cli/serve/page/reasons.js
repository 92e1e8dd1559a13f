// Why a hit was found: the shares of its score, each in a sentence.

import { counted, element } from "./dom.js";

const MOST_REASONS = 7; // the largest shares

let meanings = {};

/** The server's sentence for each part that a score may have. */
export const learnMeanings = (sentences) => (meanings = sentences);

export function reasonsOf({ explanation: { words, parts, latent_words }, score }) {
  const through = Object.keys(latent_words).join(", ");
  const sentence = (part) =>
    (meanings[part] ?? `Its ${part}.`).replace(/\.$/, part === "latent" && through ? `: ${through}.` : ".");
  const shares = [
    ...Object.entries(words).map(([word, share]) => [`It has “${word}”.`, share]),
    ...Object.entries(parts).map(([part, share]) => [share < 0 ? `Less than others: ${sentence(part)}` : sentence(part), share]),
  ].sort(([, a], [, b]) => b - a);
  const max = Math.max(...shares.map(([, share]) => share), Number.EPSILON);
  const rows = shares.slice(0, MOST_REASONS).flatMap(([name, value]) => [
    element("span", {}, name),
    element("progress", { max, value: Math.max(value, 0), ariaHidden: "true" }),
    element("span", {}, value.toFixed(2)),
  ]);
  const rest = shares.length - MOST_REASONS;
  const summary = `Score ${score.toFixed(2)}${rest > 0 ? `, with ${counted(rest, "smaller share")}` : ""}.`;
  return element("div", { className: "reasons" }, ...rows, element("p", {}, summary));
}
