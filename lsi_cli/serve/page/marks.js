// Going from match to match, in any view that has them as <mark>.

/** A view's `step`. It starts at `best`: a mark, or a place that was found by its meaning. */
export function stepperOf(node, best) {
  const marks = [...node.querySelectorAll("mark")];
  const isBefore = (mark) => best && mark.compareDocumentPosition(best) & Node.DOCUMENT_POSITION_FOLLOWING;
  let current = marks.filter(isBefore).length % marks.length;
  let place = best ?? marks[0];
  return (step) => {
    if (step && marks.length) {
      place.classList.remove("current");
      const skipped = place === marks[current] || step < 0 ? step : 0;
      place = marks[(current = (current + skipped + marks.length) % marks.length)];
    }
    place?.classList.add("current");
    if (place) reveal(place);
    return marks.length ? `${current + 1} of ${marks.length}` : null;
  };
}

/** What is in sight stays where it is, so that a match near the top does not hide the heading. */
export function reveal(node) {
  const { top, bottom } = node.getBoundingClientRect();
  const sheet = node.closest("#sheet")?.getBoundingClientRect();
  const isInSight = sheet && top >= sheet.top && bottom <= sheet.bottom - sheet.height / 5;
  node.scrollIntoView({ block: isInSight ? "nearest" : "center" });
}
