// Why a hit was found: the shares of its score, each in a sentence.

import { counted, element } from "./dom.js";

const MOST_REASONS = 7; // the largest shares

let meanings = {};

/** The server's sentence for each part that a score may have. */
export const learnMeanings = (sentences) => (meanings = sentences);

export function reasonsOf({ explanation: { words, parts, latent_words }, score }) {
  const through = Object.keys(latent_words).join(", ");
  const sentence = (part) => {
    if (part === "latent" && parts.latent < 0) return "Its other words seldom go with yours.";
    return (meanings[part] ?? `Its ${part}.`).replace(/\.$/, () => (part === "latent" && through ? `: ${through}.` : "."));
  };
  const found = Object.keys(words).map((word) => `“${word}”`).join(", ");
  const shares = [
    ...(found ? [[`It has ${found}.`, Object.values(words).reduce((sum, share) => sum + share)]] : []),
    ...Object.entries(parts).map(([part, share]) => [sentence(part), share]),
  ].sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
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
