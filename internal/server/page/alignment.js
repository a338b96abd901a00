// Shows an allele under its gene, with the differences marked.

import { element, number } from "./dom.js";

const columnsPerRow = 100;
/** Of a longer alignment, only the rows with a difference are shown. */
const longestWhole = 3000;

/**
 * Returns the two lines of an alignment, with dashes for gaps.
 * @param {string} gene
 * @param {import("./genes.js").Allele} allele
 */
function linesOf(gene, allele) {
  let [upper, lower, at] = ["", "", allele.query_start];
  for (const [, first, last, kind, bases] of allele.differences.matchAll(/(\d+)(?:_(\d+))?(del|ins)?([A-Z]*)(?:,|$)/g)) {
    const [from, to] = [Number(first) - (kind === "ins" ? 0 : 1), Number(last ?? first)];
    upper += gene.slice(at, to) + (kind === "ins" ? "-".repeat(bases.length) : "");
    lower += gene.slice(at, from) + (kind === "del" ? "-".repeat(to - from) : bases);
    at = to;
  }
  return [upper, lower].map((line) => line + gene.slice(at, allele.query_end));
}

/**
 * @param {string} text is the gene as it was given.
 * @param {import("./genes.js").Allele} allele
 */
export function alignment(text, allele) {
  const [upper, lower] = linesOf(text.toUpperCase().replace(/[-.~*\s]/g, "").replaceAll("U", "T"), allele);
  const rows = [];
  for (let column = 0, base = allele.query_start + 1; column < upper.length; column += columnsPerRow) {
    const [ours, theirs] = [upper, lower].map((line) => line.slice(column, column + columnsPerRow));
    if (ours !== theirs || upper.length <= longestWhole) {
      // Blocks of ten wrap on a narrow screen, each with both of its lines.
      const blocks = (ours.match(/.{1,10}/g) ?? []).map((block, n) => {
        const marked = [...block].map((letter, i) => (theirs[10 * n + i] === letter ? "·" : element("mark", {}, theirs[10 * n + i])));
        return element("span", { class: "block" }, element("span", {}, block), element("span", { class: "bases" }, ...marked));
      });
      rows.push(element("div", { class: "line" }, element("span", { class: "number" }, number(base)), element("span", { class: "text" }, ...blocks)));
    }
    base += ours.replaceAll("-", "").length;
  }
  const note = `The gene is above and the allele below, where a dot is the same base.${upper.length > longestWhole ? " Rows without a difference are left out." : ""}`;
  return element("section", { class: "alignment" },
    element("div", { class: "bar" }, element("h2", {}, "Alignment"), element("span", { class: "quiet" }, note)), element("div", { class: "file" }, ...rows));
}
