// A PDF's pages, or an image. Only the pictures in or near sight are fetched and kept.

import { fetched, get } from "./api.js";
import { byId, element } from "./dom.js";
import { reveal } from "./marks.js";

const LEAST_WIDTH = 1000; // pixels: small print stays legible when a phone zooms in
const MOST_WIDTH = 2400; // the server's limit
const SETTLING_MS = 80; // a page that is only scrolled past is not asked for

export async function pagesView(doc, { q }, signal) {
  const wanted = Math.round(byId("sheet").clientWidth * devicePixelRatio);
  const width = Math.min(Math.max(wanted, LEAST_WIDTH), MOST_WIDTH);
  const load = (page) => pictureOf({ id: doc.id, q, page, width }, signal);
  const first = await load(doc.best_page);
  const pictures = new Map([[doc.best_page, first]]); // by page; or the promise of one

  const figures = Array.from({ length: first.pages }, (_, n) => figureOf(n + 1, first.pages));
  const node = element("div", { className: `pictures ${doc.view}` });
  node.style.setProperty("--shape", first.shape);
  for (const figure of figures) node.append(figure);

  async function show(page) {
    const figure = figures[page - 1];
    if (!pictures.has(page)) pictures.set(page, load(page));
    try {
      const { image, boxes, shape } = await pictures.get(page);
      figure.style.setProperty("--shape", shape);
      if (!figure.contains(image)) figure.replaceChildren(image, ...boxes);
      return boxes;
    } catch (error) {
      pictures.delete(page);
      figure.replaceChildren(element("p", {}, error.message));
      return [];
    }
  }

  const timers = new Map();
  function notice({ target, isIntersecting }) {
    const page = Number(target.dataset.page);
    clearTimeout(timers.get(page));
    if (isIntersecting) timers.set(page, setTimeout(show, SETTLING_MS, page));
    else if (page !== stepper.page && pictures.delete(page)) target.replaceChildren();
  }
  const observer = new IntersectionObserver((entries) => entries.forEach(notice), {
    root: byId("sheet"),
    rootMargin: "100% 0px",
  });
  figures.forEach((figure) => observer.observe(figure));

  const stepper = new Stepper(doc, q, signal, figures, show);
  await show(doc.best_page);
  return { node, step: (step) => stepper.step(step), close: () => observer.disconnect() };
}

/** Goes from box to box, and then to the next page that has a match. */
class Stepper {
  constructor(doc, q, signal, figures, show) {
    Object.assign(this, { figures, show, page: doc.best_page, box: bestOnItsPage(doc) });
    const hasMatches = doc.view === "pages" && q;
    const answer = hasMatches && get("view", { id: doc.id, q }, signal).catch(() => null);
    this.matchingPages = Promise.resolve(answer).then((found) => found?.matching_pages ?? []);
  }

  async step(step) {
    let boxes = await this.show(this.page);
    boxes[this.box]?.classList.remove("current");
    this.box = step ? this.box + step : Math.min(this.box, Math.max(boxes.length - 1, 0));
    if (step && !boxes[this.box]) {
      const pages = await this.matchingPages;
      this.page = pages.at((pages.indexOf(this.page) + step) % pages.length) ?? this.page;
      boxes = await this.show(this.page);
      this.box = step < 0 ? Math.max(boxes.length - 1, 0) : 0;
    }
    boxes[this.box]?.classList.add("current");
    if (step || this.page > 1) this.figures[this.page - 1].scrollIntoView({ block: "start" });
    if (boxes[this.box]) reveal(boxes[this.box]);
    const pages = await this.matchingPages;
    const matching = `${pages.length} matching ${pages[1] ? "pages" : "page"}`;
    return pages.length ? `${pages.indexOf(this.page) + 1} of ${matching}` : null;
  }
}

/** How many matches its page has before the best one. */
function bestOnItsPage({ text, marks, best_mark }) {
  if (best_mark === null) return 0;
  const pageStart = Array.from(text).lastIndexOf("\f", marks[best_mark][0]);
  return marks.slice(0, best_mark).filter(([start]) => start > pageStart).length;
}

function figureOf(page, pages) {
  const figure = element("figure");
  figure.dataset.page = page;
  if (pages > 1) figure.dataset.label = `Page ${page.toLocaleString("en")} of ${pages.toLocaleString("en")}`;
  return figure;
}

async function pictureOf(parameters, signal) {
  const response = await fetched("page", parameters, signal);
  const image = element("img", { src: URL.createObjectURL(await response.blob()), alt: `Page ${parameters.page}` });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const { naturalWidth: width, naturalHeight: height } = image;
  const boxes = JSON.parse(response.headers.get("Lsi-Boxes")).map(([left, top, right, bottom]) => {
    const box = element("span", { className: "box" });
    const shares = [top / height, 1 - right / width, 1 - bottom / height, left / width];
    box.style.inset = shares.map((share) => `${100 * share}%`).join(" ");
    return box;
  });
  return { image, boxes, shape: width / height, pages: Number(response.headers.get("Lsi-Pages")) };
}
