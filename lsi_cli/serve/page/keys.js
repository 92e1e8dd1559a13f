// The keyboard. Letters are commands only outside the boxes that take text.

import { byId } from "./dom.js";
import { items, selectedItem } from "./hits.js";
import { setReading, stepMatch } from "./preview.js";

export function listenToKeys(select) {
  const move = (step) => {
    const item = items()[items().indexOf(selectedItem()) + step];
    if (item) select(item.dataset.id);
    (item ?? (step < 0 ? byId("q") : selectedItem()))?.focus();
  };
  const press = (name) => () => selectedItem()?.querySelector(`.${name}`)?.click();
  const use = (name) => () => byId("preview").hidden || byId(name).hidden || byId(name).click();
  const toSearch = () => (setReading(false), byId("q").focus(), byId("q").select());
  const anywhere = {
    "/": toSearch,
    j: () => move(1),
    k: () => move(-1),
    n: () => stepMatch(1),
    p: () => stepMatch(-1),
    "+": press("good"),
    "-": press("bad"),
    s: press("like"),
    w: press("why"),
    t: use("plain"),
    d: use("download"),
    c: use("copy"),
  };
  const inList = { ArrowDown: anywhere.j, ArrowUp: anywhere.k, Escape: toSearch };

  const commandsAt = (target) => {
    if (target === byId("q")) return { ArrowDown: () => move(0) };
    if (target.matches("input, select")) return {};
    if (target.closest("#preview")) return { ...anywhere, Escape: () => byId("back").click() };
    return { ...anywhere, ...inList, ...(target.matches(".hit") && { Enter: () => target.click() }) };
  };

  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
    const command = commandsAt(event.target)[event.key];
    if (!command) return;
    event.preventDefault();
    command();
  });
}
