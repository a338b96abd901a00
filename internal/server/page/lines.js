// The view of matching lines, grouped by document.

import { addressOfPlace, addressWith } from "./address.js";
import { documentNoun, element, nameOf, number, plural, textLine } from "./dom.js";
import { downloadLink, withinLimit } from "./downloads.js";
import { addSection, resultLink, showNothing, showPaged } from "./widgets.js";

/** @import { Visit } from "./visit.js" */
/**
 * @typedef {object} ShownLine
 * @property {string} document
 * @property {string} [document_base64]
 * @property {number} line
 * @property {number} start
 * @property {number} end
 * @property {number} shown_start
 * @property {number} shown_end
 * @property {number} [hit_start]
 * @property {number} [hit_end]
 * @property {number} [documents]
 * @property {string[]} parts
 * @property {string[]} before
 * @property {string[]} after
 */

/** @param {Visit} visit */
export async function showLines(visit) {
  const repeats = visit.state.has("repeats");
  const noun = documentNoun(visit.index);
  const { section, heading, links } = addSection(visit.root, "Matching lines");
  heading.after(
    element("span", { class: "quiet" }, !repeats && `A line is shown in its first ${noun} only. `,
      element("a", { href: addressWith({ repeats: repeats ? "" : "1" }) }, repeats ? "Show each line once" : "Show all")));
  const files = section.appendChild(element("div"));
  await showPaged(visit, section, "lines", visit.pages("lines", { ...visit.search, context: 2, repeats }), 50, lineAdder(visit, files));
  section.hidden = !files.hasChildNodes();
  if (section.hidden) return showNothing(visit, "text");

  // The totals may take longer than the first lines, so they are asked for afterwards.
  visit.summarize("Counting the lines…");
  const { lines, documents, searched } = await visit.get("totals", { ...visit.search, lines: true }).catch((error) => {
    throw new Error(`the lines are shown, but they could not be counted: ${error.message}`);
  });
  visit.summarize(`${plural(lines, "line")} in ${number(documents)} of ${plural(searched, noun)}`);
  links.append(
    ...withinLimit(visit, lines, downloadLink(visit, "grep", visit.search, "txt", "Lines"), downloadLink(visit, "grep", visit.search, "tsv")),
    downloadLink(visit, "grep", { ...visit.search, count: true }, "tsv", "Lines in each document"));
}

/**
 * Returns what adds a row to files. Where the contexts of two rows overlap, it shows
 * each line once.
 * @param {Visit} visit
 * @param {HTMLElement} files
 * @returns {(row: ShownLine) => void}
 */
function lineAdder(visit, files) {
  let file = files;
  /** @type {string | undefined} */
  let name;
  let last = 0; // the number of the last line in file
  /** @type {(line: HTMLElement, place: number) => void} */
  const add = (line, place) => {
    line.classList.toggle("gap", last > 0 && place > last + 1);
    file.append(line);
    last = place;
  };
  /** @type {(text: string, place: number) => void} */
  const addContext = (text, place) => {
    if (place <= last) return;
    const line = textLine(element("span", {}, String(place)), [text]);
    line.classList.add("context");
    add(line, place);
  };
  return (row) => {
    if (name !== (row.document_base64 ?? row.document)) {
      name = row.document_base64 ?? row.document;
      const title = element("h2", {}, element("a", { href: addressOfPlace(row), tabindex: "-1" }, nameOf(row.document)));
      file = files.appendChild(element("div", { class: "file" }, title));
      last = 0;
    }
    for (; last >= row.line; last--) file.lastElementChild?.remove(); // it was shown as context
    row.before.forEach((text, i) => addContext(text, row.line - row.before.length + i));
    add(matchingLine(visit, row), row.line);
    row.after.forEach((text, i) => addContext(text, row.line + 1 + i));
  };
}

/**
 * @param {Visit} visit
 * @param {ShownLine} row
 */
function matchingLine(visit, row) {
  const parts = [...row.parts];
  if (row.shown_start > row.start) parts[0] = `…${parts[0]}`;
  if (row.shown_end < row.end) parts[parts.length - 1] += "…";
  const link = resultLink(addressOfPlace(row, row.hit_start ?? row.start, row.hit_end), String(row.line));
  const line = textLine(link, parts);
  for (const mark of line.querySelectorAll("mark")) mark.onclick = () => link.click();
  if (row.documents && row.documents > 1) {
    line.append(element("span", { class: "copies quiet" }, `in ${plural(row.documents, documentNoun(visit.index))}`));
  }
  return line;
}
