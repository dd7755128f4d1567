// Figures as text. Everything goes into the page as textContent, so no name can become markup.

export const number = (value) => value.toFixed(value >= 100 ? 0 : value >= 10 ? 1 : 2);

export const percent = (share) => `${(100 * share).toFixed(share < 0.1 ? 1 : 0)} %`;

export function time(seconds) {
  if (seconds === 0) return "0";
  if (seconds < 1) return `${number(seconds * 1000)} ms`;
  if (seconds < 120) return `${number(seconds)} s`;
  return seconds < 7200 ? `${number(seconds / 60)} min` : `${number(seconds / 3600)} h`;
}

/** Leaves text that has not changed alone, so that a selection in it survives. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Gives an element one child of a tag for each item, reusing those that it has. */
export function fill(parent, tag, items, show) {
  while (parent.children.length > items.length) parent.lastElementChild.remove();
  items.forEach((item, at) => show(parent.children[at] ?? parent.appendChild(document.createElement(tag)), item));
}

/** Fills a description list from an object of labels and values. */
export function showFigures(list, figures) {
  fill(list, "div", Object.entries(figures), (tile, [label, value]) => {
    if (!tile.firstChild) tile.append(document.createElement("dt"), document.createElement("dd"));
    setText(tile.firstChild, label);
    setText(tile.lastChild, value);
  });
}
