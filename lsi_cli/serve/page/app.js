// Joins the parts: every action changes the state, and the page is drawn from that.

import { Channel } from "./api.js";
import { showChoices, showControls, showStatus, showSummary } from "./controls.js";
import { button, byId } from "./dom.js";
import { showFacets } from "./facets.js";
import { addHits, selectedItem, selectItem, showHits } from "./hits.js";
import { listenToKeys } from "./keys.js";
import { selectDot, showMap } from "./map.js";
import { hidePreview, setReading, showPreview } from "./preview.js";
import { learnMeanings } from "./reasons.js";
import { filtersOf, MOST_HITS, PAGE_HITS, readState, requestOf, SETTINGS, writeState } from "./state.js";

const TYPING_PAUSE_MS = 70; // under the gap between most keystrokes, but it spares a fast burst
const MARKED_WORDS = 10; // of a document that others are like
const FEWEST_MAPPED = 3; // two dots say nothing
const FRESH = { like: "", doc: "", literal: "", good: [], bad: [] }; // these belong to one query

const [searches, surroundings, choices] = [new Channel(), new Channel(), new Channel()];
let state = readState();
let searched = ""; // the words to mark in a document
let listed = []; // the hits so far
let nextOffset = 0; // of the hits that scrolling would load; 0 if there are none, or they are coming
let typing;

const fail = (error) => showStatus(error.message, true);

const actions = {
  open(id) {
    select(id);
    selectedItem()?.scrollIntoView({ block: "nearest" });
    setReading(true);
  },
  /** Show a document that is no hit of its own: an attachment, a copy, or a thread's message. */
  visit(id) {
    state.doc = id;
    writeState(state, true);
    showPreview(id, { q: searched }, actions.visit).catch(fail);
    setReading(true);
  },
  like: (id) => change({ ...FRESH, q: "", like: id }),
  good(id) {
    const others = state.good.filter((other) => other !== id);
    change({ good: state.good.includes(id) ? others : [...others, id], doc: id });
  },
  bad(id) {
    const doc = state.doc === id ? selectedItem()?.nextSibling?.dataset.id : state.doc;
    change({ bad: [...state.bad, id], good: state.good.filter((other) => other !== id), doc });
  },
};

function change(changes, isStep = true) {
  clearTimeout(typing);
  state = { ...state, ...changes };
  writeState(state, isStep);
  return search();
}

async function search() {
  showControls(state, change);
  surroundings.cancel();
  nextOffset = 0;
  const request = requestOf(state);
  try {
    const results = request && (await searches.get(...request));
    if (request && !results) return;
    searched = state.like ? results.terms.slice(0, MARKED_WORDS).join(" ") : (results?.query ?? "");
    const reading = state.like ? {} : { q: searched, correct: state.literal && "false", model: state.model };
    const counts = await searches.get("counts", { ...filtersOf(state), ...reading });
    if (!counts) return;
    show(results?.hits ?? []);
    showFacets(counts, state, change);
    if (results) showSummary(results, listed, state.like ? null : counts, change);
    else showStatus("");
  } catch (error) {
    show([]);
    fail(error);
  }
}

function show(found) {
  const hadFocus = byId("results").contains(document.activeElement);
  listed = [];
  showHits(take(found, 0), state, actions);
  byId("help").hidden = Boolean(requestOf(state));
  if (!listed.length) {
    byId("related").hidden = byId("atlas").hidden = true;
    setReading(false);
    return hidePreview();
  }
  const chosen = listed.find((hit) => hit.id === state.doc) ?? listed.find((hit) => standsFor(hit, state.doc));
  display((chosen ?? listed[0]).id, state.doc && chosen ? state.doc : undefined);
  if (!chosen) byId("results").scrollTop = 0;
  if (hadFocus) selectedItem().focus();
  else if (chosen) selectedItem().scrollIntoView({ block: "nearest" });
  showSurroundings(listed).catch(fail);
}

/** Whether `doc` is a copy of the hit, a message of its thread, or an attachment of one of those. */
const standsFor = ({ id, copies, thread }, doc) => [id, ...copies, ...thread].some((one) => `${doc}/`.startsWith(`${one}/`));

/** Add to `listed` those of the hits from `offset` on that are new and not marked bad. */
function take(found, offset) {
  const known = new Set([...state.bad, ...listed.map((hit) => hit.id)]);
  const hits = found.filter((hit) => !known.has(hit.id));
  for (const hit of hits) hit.rank = listed.push(hit);
  const mayBeMore = found.length === PAGE_HITS;
  nextOffset = mayBeMore && offset + PAGE_HITS < MOST_HITS ? offset + PAGE_HITS : 0;
  byId("end").textContent = nextOffset ? "Loading…" : mayBeMore ? "Narrow the search to see others." : "";
  listEnd.disconnect();
  listEnd.observe(byId("end")); // which reports anew, should the list not fill the screen yet
  return hits;
}

async function loadMore() {
  const offset = nextOffset;
  if (!offset) return;
  nextOffset = 0;
  const [route, parameters] = requestOf(state);
  const asBefore = route === "search" && searched ? { q: searched, prefix: false } : {};
  const results = await searches.get(route, { ...parameters, ...asBefore, offset });
  if (results) addHits(take(results.hits, offset), state, actions);
}

const listEnd = new IntersectionObserver((entries) => entries.at(-1).isIntersecting && loadMore().catch(fail), {
  root: byId("results"),
  rootMargin: "50% 0px",
});

async function showSurroundings(hits) {
  const mapped = hits.filter((hit) => !hit.unread);
  const q = state.like ? "" : searched;
  const around = mapped.length ? await surroundings.get("around", { id: mapped.map((hit) => hit.id), q }) : { words: [] };
  if (!around) return;
  const add = (word) => () => {
    change({ ...FRESH, q: `${state.q.trim()} ${word} `.trimStart() });
    byId("q").focus();
  };
  byId("words").replaceChildren(...around.words.map((word) => button(word, add(word))));
  byId("related").hidden = !around.words.length;
  byId("atlas").hidden = mapped.length < FEWEST_MAPPED;
  showMap(mapped, around.places ?? [], actions.open);
  selectDot(selectedItem()?.dataset.id);
}

function select(id) {
  state.doc = id;
  writeState(state, false);
  display(id);
}

function display(id, shownId = id) {
  selectItem(id);
  selectDot(id);
  const hit = listed.find((hit) => hit.id === shownId);
  const place = hit && !hit.record ? { line: hit.line, page: hit.page } : {};
  showPreview(shownId, { q: searched, ...place }, actions.visit).catch(fail);
}

async function loadChoices() {
  const facets = await choices.get("facets");
  if (!facets) return;
  showChoices(facets, state);
  learnMeanings(facets.meanings);
}

byId("q").oninput = ({ target }) => {
  // Typing over a finished search is a step, so that Back returns to it.
  const isStep = Boolean(state.exact || state.like || state.doc || !state.q);
  clearTimeout(typing);
  typing = setTimeout(() => change({ ...FRESH, q: target.value, exact: "" }, isStep), TYPING_PAUSE_MS);
};
byId("q").onkeydown = async ({ key, target, isComposing }) => {
  if (key !== "Enter" || isComposing) return;
  await change({ ...(target.value !== state.q && FRESH), q: target.value, exact: "1" }, false);
  selectedItem()?.focus();
};
for (const name of SETTINGS) {
  byId(name).onchange = ({ target }) => change({ [name]: target.value.trim(), doc: "" });
}
byId("refine").onclick = ({ target }) => {
  target.ariaExpanded = String(document.body.classList.toggle("refining"));
};
byId("back").onclick = () => (setReading(false), selectedItem()?.focus());
window.onpopstate = () => {
  state = readState();
  setReading(false);
  search();
};
window.onfocus = () => loadChoices().catch(fail); // the index may have changed meanwhile
window.onerror = (message) => showStatus(message, true);

listenToKeys(select);
Promise.all([search(), loadChoices()]).catch(fail);
