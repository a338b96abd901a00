// The view of genes: which samples carry each, and for one gene its alleles.

import { addressOfPlace, addressWith, spelled } from "./address.js";
import { alignment } from "./alignment.js";
import { strip } from "./chart.js";
import { element, nameOf, number, plural } from "./dom.js";
import { addList, resultLink, share } from "./widgets.js";
import { fileDownload } from "./downloads.js";

/** @import { Visit } from "./visit.js" */
/** @typedef {{id: string, text: string}} Gene */
/** @typedef {{sample: string, identities: number[]}} Carrier */
/** @typedef {{query: string, allele: string, samples: number, identity: number, coverage: number, differences: string, query_start: number, query_end: number}} Allele */
/** @typedef {{query: string, sample: string, identity: number, coverage: number, allele: string, pieces: number, document: string, start: number, end: number, strand: string}} Piece */

/** @param {Gene[]} genes */
export function genesAsText(genes) {
  return genes.map(({ id, text }) => `>${id.replace(/\s+/g, "_")}\n${text}\n`).join("");
}

/** @param {Visit} visit */
export async function showGenes(visit) {
  const pasted = visit.text.trim();
  if (!pasted) return visit.summarize("Paste or upload nucleotide sequences, to see which samples carry them.");
  // Without a header it is one sequence, perhaps with the numbers of GenBank.
  const file = /^[a-z\d\s.*-]+$/i.test(pasted) ? `>query\n${pasted.replace(/[\d\s]/g, "")}\n` : `${pasted}\n`;
  /** @type {Gene[]} */
  const genes = await visit.read("align", file);
  /** @type {Carrier[]} */
  const samples = await visit.stream("align", { ...visit.search, report: "matrix" }, file);
  const carriers = genes.map((_, i) => samples.reduce((sum, { identities }) => sum + Number(identities[i] > 0), 0));
  const chosen = genes.length === 1 ? 0 : Number(visit.state.get("gene")?.split(":")[0]) - 1;
  if (!genes[chosen]) return showAllGenes(visit, file, genes, samples, carriers);

  // Only a gene with hits can take a place from this one.
  const rivals = genes.filter((gene, i) => i === chosen || (visit.search.best && carriers[i] > 0 && gene.id !== genes[chosen].id));
  if (carriers[chosen] > 0) await addAlleles(visit, genes[chosen], genesAsText(rivals), samples.length);
  const without = samples.filter(({ identities }) => identities[chosen] === 0);
  addList(visit, "without", "Samples without it", without, [{ title: "Sample", text: (row) => row.sample, cell: (row) => sampleLink(row.sample) }]);
  visit.summarize(`${genes[chosen].id} is in ${number(carriers[chosen])} of ${plural(samples.length, "sample")}`, carriers[chosen] === 0);
}

/** @param {string} sample */
export function sampleLink(sample) {
  return resultLink(addressWith({ view: "hits", q: "", sample: spelled(sample) }), nameOf(sample));
}

/**
 * @param {Visit} visit
 * @param {string} file
 * @param {Gene[]} genes
 * @param {Carrier[]} samples
 * @param {number[]} carriers counts the samples of each gene.
 */
function showAllGenes(visit, file, genes, samples, carriers) {
  const order = genes.map((_, i) => i).sort((a, b) => carriers[b] - carriers[a]);
  const found = order.filter((i) => carriers[i] > 0);
  // Samples with the same genes stand together in the picture.
  const sorted = [...samples].sort((a, b) => {
    const first = found.find((i) => a.identities[i] > 0 !== b.identities[i] > 0);
    return first === undefined ? 0 : b.identities[first] - a.identities[first];
  });
  /** @param {number} i */
  const picture = (i) => strip(
    sorted.map(({ identities }) => identities[i] && Math.max(0.3, 1 - (100 - identities[i]) / 25)),
    (at) => `${sorted[at].sample}: ${sorted[at].identities[i] ? `${sorted[at].identities[i]} % identity` : "no hit"}`);
  addList(visit, "genes", "Genes that were found", found, [
    { title: "Gene", text: (i) => genes[i].id, cell: (i) => resultLink(addressWith({ gene: `${i + 1}: ${genes[i].id}` }), nameOf(genes[i].id)) },
    { title: "Samples", numeric: true, text: (i) => carriers[i] },
    { title: "Each sample, paler as the identity falls", wide: true, cell: picture },
  ], fileDownload(visit, "align", { ...visit.search, report: "matrix" }, file, "tsv", "Matrix"), fileDownload(visit, "align", visit.search, file, "tsv", "Hits"));
  /** @param {Carrier} row */
  const names = (row) => found.filter((i) => row.identities[i] > 0).map((i) => genes[i].id);
  addList(visit, "samples", "Samples", samples, [
    { title: "Sample", text: (row) => row.sample, cell: (row) => sampleLink(row.sample) },
    { title: "Genes", numeric: true, text: (row) => names(row).length },
    { title: "Which", minor: true, text: (row) => names(row).join(" "), cell: (row) => element("span", { class: "name" }, names(row).slice(0, 8).join(", "), names(row).length > 8 && ", …") },
  ]);
  if (found.length < genes.length) addList(visit, "missing", "Genes in no sample", order.slice(found.length), [{ title: "Gene", text: (i) => genes[i].id, cell: (i) => nameOf(genes[i].id) }]);
  const holders = samples.filter(({ identities }) => identities.some(Boolean)).length;
  visit.summarize(`${number(found.length)} of ${plural(genes.length, "gene")} found, in ${number(holders)} of ${plural(samples.length, "sample")}`, holders === 0);
}

/**
 * @param {Visit} visit
 * @param {Gene} gene
 * @param {string} file
 * @param {number} samples
 */
async function addAlleles(visit, gene, file, samples) {
  /** @param {{query: string}} row */
  const isOwn = (row) => row.query === gene.id.replace(/\s+/g, "_");
  /** @type {Allele[]} */
  const alleles = (await visit.stream("align", { ...visit.search, report: "by_allele" }, file)).filter(isOwn);
  /** @type {Piece[]} */
  const pieces = (await visit.stream("align", visit.search, file)).filter(isOwn);
  /** @param {string} allele */
  const label = (allele) => element("span", { class: "code" }, allele === "-" ? "split, or with N" : allele);
  const open = alleles.find(({ allele }) => allele === visit.state.get("allele"));
  addList(visit, "alleles", "Alleles", open ? [open] : alleles, [
    { title: "Allele", text: (row) => row.allele, cell: (row) => resultLink(addressWith({ allele: row.allele }), label(row.allele)) },
    { title: "Samples", numeric: true, text: (row) => row.samples },
    { title: "Share", numeric: true, minor: true, cell: (row) => share(row.samples / samples) },
    { title: "Identity", numeric: true, text: (row) => row.identity.toFixed(2) },
    { title: "Coverage", numeric: true, minor: true, text: (row) => row.coverage.toFixed(2) },
    { title: "Differences", minor: true, text: (row) => row.differences, cell: (row) => element("span", { class: "name" }, abridged(row)) },
  ], fileDownload(visit, "align", { ...visit.search, report: "fasta" }, file, "txt", "FASTA"));
  if (open && open.allele !== "-") visit.root.append(alignment(gene.text, open));
  addList(visit, "hits", open ? "Hits of this allele" : "Hits", pieces.filter((row) => !open || row.allele === open.allele), [
    { title: "Sample", text: (row) => row.sample, cell: (row) => resultLink(addressOfPlace(row, row.start, row.end), nameOf(row.sample)) },
    { title: "Allele", minor: true, text: (row) => row.allele, cell: (row) => label(row.allele) },
    { title: "Identity", numeric: true, text: (row) => row.identity.toFixed(2) },
    { title: "Coverage", numeric: true, text: (row) => row.coverage.toFixed(2) },
    { title: "Pieces", numeric: true, minor: true, text: (row) => row.pieces },
    { title: "Sequence", minor: true, text: (row) => row.document, cell: (row) => nameOf(row.document) },
    { title: "From", numeric: true, minor: true, text: (row) => row.start + 1 },
    { title: "To", numeric: true, minor: true, text: (row) => row.end },
    { title: "Strand", minor: true, text: (row) => row.strand },
  ]);
}

/** @param {Allele} row */
function abridged({ allele, differences }) {
  const all = differences.split(",");
  if (differences === "-") return allele === "-" ? "" : "none";
  return all.slice(0, 4).join(", ") + (all.length > 4 ? ` and ${number(all.length - 4)} more` : "");
}
