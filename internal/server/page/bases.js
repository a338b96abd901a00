// Shows a matched sequence, with the bases marked in which it differs from the pattern.

import { element } from "./dom.js";

/** @type {Record<string, string>} */
const basesOfCode = {
  A: "A", C: "C", G: "G", T: "T", U: "T", R: "AG", Y: "CT", S: "CG", W: "AT", K: "GT", M: "AC",
  B: "CGT", D: "AGT", H: "ACT", V: "ACG", N: "ACGT",
};

/**
 * @param {string} text
 * @param {number} distance
 * @param {Record<string, string>} search has the API's parameters, and as bases the pattern as the server reads it.
 */
export function markedBases(text, distance, search) {
  if (distance === 0) return element("span", { class: "bases" }, text);
  const pattern = (search.bases ?? search.pattern).toUpperCase();
  /** @type {(i: number, j: number) => boolean} */
  const agree = (i, j) => {
    const [wanted, found] = [pattern[i], text[j].toUpperCase()];
    if (search.literal || !basesOfCode[wanted] || !basesOfCode[found]) return wanted === found;
    return [...basesOfCode[found]].every((base) => basesOfCode[wanted].includes(base));
  };
  const columns = align(pattern.length, text.length, search.edits ? distance : 0, agree);
  const shown = columns.map(([i, j]) => {
    if (j < 0) return element("mark", { title: `${pattern[i]} is deleted` }, "–");
    if (i < 0) return element("mark", { title: `${text[j]} is inserted` }, text[j].toLowerCase());
    return agree(i, j) ? text[j] : element("mark", { title: `${text[j]} for ${pattern[i]}, at ${i + 1}` }, text[j]);
  });
  return element("span", { class: "bases" }, ...shown);
}

/**
 * Returns a cheapest alignment of a pattern of m letters with a text of n, as pairs of
 * their places, in which -1 is a gap. It strays at most band from the diagonal.
 * @param {number} m
 * @param {number} n
 * @param {number} band
 * @param {(i: number, j: number) => boolean} agree
 * @returns {[number, number][]}
 */
function align(m, n, band, agree) {
  // A gap costs a little more than a mismatch, so that of equal alignments the one
  // with the fewest gaps wins, as in the search.
  const [mismatch, gap] = [1000, 1001];
  const width = 2 * band + 1;
  const costs = new Float64Array((m + 1) * width);
  /** @type {(i: number, j: number) => number} */
  const cost = (i, j) => (i < 0 || j < 0 || Math.abs(i - j) > band ? Infinity : costs[i * width + j - i + band]);
  /** @type {(i: number, j: number) => number} */
  const paired = (i, j) => (i > 0 && j > 0 ? cost(i - 1, j - 1) + (agree(i - 1, j - 1) ? 0 : mismatch) : Infinity);
  for (let i = 0; i <= m; i++) {
    for (let j = Math.max(i - band, i === 0 ? 1 : 0); j <= Math.min(i + band, n); j++) {
      costs[i * width + j - i + band] = Math.min(paired(i, j), cost(i - 1, j) + gap, cost(i, j - 1) + gap);
    }
  }
  /** @type {[number, number][]} */
  const columns = [];
  for (let i = m, j = n; i > 0 || j > 0; ) {
    if (i > 0 && j > 0 && cost(i, j) === paired(i, j)) columns.push([--i, --j]);
    else if (j === 0 || (i > 0 && cost(i, j) === cost(i - 1, j) + gap)) columns.push([--i, -1]);
    else columns.push([-1, --j]);
  }
  return columns.reverse();
}
