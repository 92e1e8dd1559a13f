// The hits as dots in a plane of the reduced space. It repeats the list, so it needs no keys.

import { byId } from "./dom.js";

const REACH = 100; // of the 115 units from the middle to the edge, which leaves room for a dot
const NUMBERED = 20; // later hits are small dots, or they would hide the first
const RADIUS = 8.5;
const SMALL_RADIUS = 3.5;
const NUDGES = 40; // rounds of moving dots apart; enough for twenty on one spot
const HINT = "Hits on one subject lie together.";

export function showMap(hits, places, open) {
  const points = places.map(([x, y]) => ({ x: x * REACH, y: y * REACH }));
  spread(points.slice(0, NUMBERED));
  const dots = hits.map((hit, n) => dot(hit, points[n], n < NUMBERED, open));
  byId("map").replaceChildren(...dots.reverse()); // the best on top
  byId("caption").textContent = HINT;
}

export function selectDot(id) {
  for (const dot of byId("map").children) dot.classList.toggle("selected", dot.dataset.id === id);
}

function dot(hit, { x, y }, isNumbered, open) {
  const group = shape("g", { transform: `translate(${x} ${y})`, "data-id": hit.id });
  group.append(shape("circle", { r: isNumbered ? RADIUS : SMALL_RADIUS }));
  if (isNumbered) group.appendChild(shape("text", {})).textContent = hit.rank;
  group.onclick = () => open(hit.id);
  group.onpointerenter = () => (byId("caption").textContent = hit.title);
  group.onpointerleave = () => (byId("caption").textContent = HINT);
  return group;
}

/** Move overlapping dots just far enough apart that their numbers can be read. */
function spread(points) {
  const within = (value) => Math.max(-REACH, Math.min(value, REACH));
  for (let round = 0; round < NUDGES; round++) {
    points.forEach((a, n) => {
      for (const b of points.slice(0, n)) {
        const distance = Math.hypot(a.x - b.x, a.y - b.y);
        const push = Math.max(RADIUS - distance / 2, 0);
        const angle = distance ? Math.atan2(a.y - b.y, a.x - b.x) : n;
        const [dx, dy] = [push * Math.cos(angle), push * Math.sin(angle)];
        [a.x, a.y, b.x, b.y] = [a.x + dx, a.y + dy, b.x - dx, b.y - dy].map(within);
      }
    });
  }
}

function shape(tag, attributes) {
  const node = document.createElementNS(byId("map").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}
