// Joins the parts: every action changes the state, and the page is drawn from that.

import { Channel } from "./api.js";
import { showChoices, showControls, showStatus, summaryOf } from "./controls.js";
import { button, byId } from "./dom.js";
import { selectedItem, selectItem, showHits } from "./hits.js";
import { listenToKeys } from "./keys.js";
import { selectDot, showMap } from "./map.js";
import { hidePreview, setReading, showPreview, stepMatch } from "./preview.js";
import { FILTERS, hitsWanted, MOST_HITS, PAGE_HITS, readState, requestOf, writeState } from "./state.js";

const TYPING_PAUSE_MS = 70; // under the gap between most keystrokes, but it spares a fast burst
const MARKED_WORDS = 10; // of a document that others are like
const FEWEST_MAPPED = 3; // two dots say nothing
const FRESH = { like: "", doc: "", n: "", good: [], bad: [] }; // these belong to one query

const [searches, surroundings, choices] = [new Channel(), new Channel(), new Channel()];
let state = readState();
let searched = ""; // the words to mark in a document
let typing;

const fail = (error) => showStatus(error.message, true);

const actions = {
  open(id) {
    select(id);
    selectedItem()?.scrollIntoView({ block: "nearest" });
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
  const request = requestOf(state);
  try {
    const results = request ? await searches.get(...request) : searches.cancel();
    if (results === null) return;
    await show(results);
    if (!request) showStatus("");
  } catch (error) {
    await show(undefined);
    fail(error);
  }
}

async function show(results) {
  const hits = (results?.hits ?? []).filter((hit) => !state.bad.includes(hit.id));
  hits.forEach((hit, position) => (hit.rank = position + 1));
  const mayBeMore = results?.hits.length === hitsWanted(state);
  const hadFocus = byId("results").contains(document.activeElement);
  showHits(hits, state, actions);
  byId("help").hidden = Boolean(requestOf(state));
  byId("more").hidden = !mayBeMore || hitsWanted(state) >= MOST_HITS;
  if (results) showStatus(summaryOf(results, hits.length, mayBeMore));
  if (!hits.length) {
    byId("related").hidden = byId("atlas").hidden = true;
    setReading(false);
    return hidePreview();
  }
  searched = state.like ? results.terms.slice(0, MARKED_WORDS).join(" ") : results.query;
  const chosen = hits.find((hit) => hit.id === state.doc);
  display((chosen ?? hits[0]).id);
  if (!chosen) byId("results").scrollTop = 0;
  if (hadFocus) selectedItem().focus();
  else if (chosen) selectedItem().scrollIntoView({ block: "nearest" });
  showSurroundings(hits).catch(fail);
}

async function showSurroundings(hits) {
  const q = state.like ? "" : searched;
  const around = await surroundings.get("around", { id: hits.map((hit) => hit.id), q });
  if (!around) return;
  const add = (word) => () => {
    change({ ...FRESH, q: `${state.q.trim()} ${word} `.trimStart() });
    byId("q").focus();
  };
  byId("words").replaceChildren(...around.words.map((word) => button(word, add(word))));
  byId("related").hidden = !around.words.length;
  byId("atlas").hidden = hits.length < FEWEST_MAPPED;
  showMap(hits, around.places, actions.open);
  selectDot(selectedItem()?.dataset.id);
}

function select(id) {
  state.doc = id;
  writeState(state, false);
  display(id);
}

function display(id) {
  selectItem(id);
  selectDot(id);
  showPreview(id, searched).catch(fail);
}

async function loadChoices() {
  const facets = await choices.get("facets");
  if (facets) showChoices(facets, state);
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
for (const name of FILTERS) {
  byId(name).onchange = ({ target }) => change({ [name]: target.value.trim(), doc: "", n: "" });
}
byId("more").onclick = () => {
  const doc = byId("hits").lastChild?.dataset.id;
  change({ n: Math.min(hitsWanted(state) + PAGE_HITS, MOST_HITS), doc }, false);
};
byId("refine").onclick = ({ target }) => {
  target.ariaExpanded = String(document.body.classList.toggle("refining"));
};
byId("back").onclick = () => (setReading(false), selectedItem()?.focus());
byId("previous").onclick = () => stepMatch(-1);
byId("next").onclick = () => stepMatch(1);
window.onpopstate = () => {
  state = readState();
  setReading(false);
  search();
};
window.onfocus = () => loadChoices().catch(fail); // the index may have changed meanwhile
window.onerror = (message) => showStatus(message, true);

listenToKeys(select);
search().then(loadChoices).catch(fail);
