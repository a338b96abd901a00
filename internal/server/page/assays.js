// The view of assays: the share of samples with each result, and for one assay its changes and samples.

import { addressOfPlace, addressWith } from "./address.js";
import { element, nameOf, number, plural } from "./dom.js";
import { fileDownload } from "./downloads.js";
import { sampleLink } from "./genes.js";
import { addList, resultLink, share } from "./widgets.js";

/** @import { Visit } from "./visit.js" */
/** @typedef {{id: string, text: string, assay: string}} Oligo */
/** @typedef {{assay: string} & Record<string, any>} Summary has the samples of each result. */
/** @typedef {{sample: string, result: string, changes: string, products: number, document?: string, start: number, end: number, strand?: string}} Outcome */

const meanings = {
  exact: "nothing differs", changed: "a mismatch", "changed-end": "a mismatch near a primer's 3′ end", "no-data": "a site was not read", absent: "no product",
};
const results = /** @type {(keyof typeof meanings)[]} */ (Object.keys(meanings));

/** @param {{id: string, text: string}[]} oligos */
export function assaysAsText(oligos) {
  /** @param {string} cell */
  const quoted = (cell) => (/[",]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return `name,sequence\n${oligos.map(({ id, text }) => `${quoted(id)},${quoted(text)}\n`).join("")}`;
}

/** @param {Visit} visit */
export async function showAssays(visit) {
  const pasted = visit.text.trim();
  if (!pasted) return visit.summarize("Paste two primers and perhaps a probe, or upload a scheme, to see in which samples it fails.");
  const onOneLine = /^[^\s,;]{15,}([ \t,;]+[^\s,;]{15,}){1,2}$/.test(pasted) && !pasted.includes("_");
  const file = `${onOneLine ? pasted.replace(/[ \t,;]+/g, "\n") : pasted}\n`;
  /** @type {Oligo[]} */
  const oligos = await visit.read("pcr", file);
  /** @type {Summary[]} */
  const all = await visit.stream("pcr", { ...visit.search, report: "summary" }, file);
  const open = all.length === 1 ? all[0] : all.find(({ assay }) => assay === visit.state.get("assay"));
  const samples = results.reduce((sum, result) => sum + all[0][result], 0);
  const { section } = addList(visit, "assays", "Assays", open ? [open] : all, [
    { title: "Assay", text: (row) => row.assay, cell: (row) => resultLink(addressWith({ assay: row.assay, result: "", change: "" }), nameOf(row.assay)) },
    { title: "Share of the samples", wide: true, cell: (row) => stack(row, samples) },
    ...results.map((result) => ({ title: result, numeric: true, minor: true, text: (/** @type {Summary} */ row) => row[result] })),
  ], fileDownload(visit, "pcr", visit.search, file, "tsv", "Every sample"));
  const keys = results.map((result) => element("span", { class: result }, `${result}: ${meanings[result]}`));
  section.firstElementChild?.after(element("p", { class: "legend quiet" }, ...keys));
  if (!open) return visit.summarize(`${plural(all.length, "assay")} in ${plural(samples, "sample")}`);
  await addOutcomes(visit, assaysAsText(oligos.filter(({ assay }) => assay === open.assay)), samples);
  visit.summarize(`${open.assay} has a product in ${number(samples - open.absent - open["no-data"])} of ${plural(samples, "sample")}`);
}

/**
 * Returns a bar with a part for each result, which leads to its samples.
 * @param {Summary} row
 * @param {number} samples
 */
function stack(row, samples) {
  return element("span", { class: "stack" }, ...results.filter((result) => row[result] > 0).map((result) => {
    const title = `${result}: ${number(row[result])} of ${plural(samples, "sample")}`;
    const part = element("a", { class: result, title, "aria-label": title, href: addressWith({ assay: row.assay, result, change: "" }) });
    part.style.flexGrow = String(row[result]);
    return part;
  }));
}

/**
 * @param {Visit} visit
 * @param {string} file has one assay.
 * @param {number} samples
 */
async function addOutcomes(visit, file, samples) {
  const [result, change] = [visit.state.get("result"), visit.state.get("change")];
  /** @type {Outcome[]} */
  const all = await visit.stream("pcr", visit.search, file);
  const outcomes = all.filter((row) => row.result === (result ?? row.result) && row.changes === (change ?? row.changes));
  /** @type {Map<string, {result: string, changes: string, samples: number}>} */
  const kinds = new Map();
  for (const { result, changes } of outcomes) kinds.set(result + changes, { result, changes, samples: (kinds.get(result + changes)?.samples ?? 0) + 1 });
  /** @param {string} changes */
  const listed = (changes) => element("span", { class: "name code" }, changes.replaceAll(",", ", "));
  const { heading } = addList(visit, "changes", "Changes", [...kinds.values()].sort((a, b) => b.samples - a.samples), [
    { title: "Result", text: (row) => row.result, cell: (row) => resultLink(addressWith({ result: row.result, change: row.changes }), row.result) },
    { title: "Changes", text: (row) => row.changes, cell: (row) => listed(row.changes) },
    { title: "Samples", numeric: true, text: (row) => row.samples },
    { title: "Share", numeric: true, minor: true, cell: (row) => share(row.samples / samples) },
  ]);
  heading.after(element("span", { class: "quiet" }, "F:A12G is a G for the A at base 12 of the forward primer. R is the reverse primer, and P the probe."));
  outcomes.sort((a, b) => results.findIndex((r) => r === b.result) - results.findIndex((r) => r === a.result));
  addList(visit, "samples", "Samples, the worst first", outcomes, [
    { title: "Sample", text: (row) => row.sample, cell: (row) => (row.document ? resultLink(addressOfPlace(row, row.start, row.end), nameOf(row.sample)) : sampleLink(row.sample)) },
    { title: "Result", text: (row) => row.result },
    { title: "Changes", minor: true, text: (row) => row.changes, cell: (row) => listed(row.changes) },
    { title: "Products", numeric: true, minor: true, text: (row) => row.products },
    { title: "Length", numeric: true, minor: true, text: (row) => (row.document ? row.end - row.start : "") },
  ], fileDownload(visit, "pcr", { ...visit.search, report: "fasta" }, file, "txt", "Products"));
}
