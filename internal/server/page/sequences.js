// The two views of sequences: the overview of variants, places and samples, and the hits.

import { addressOfPlace, addressWith, selectionParameters } from "./address.js";
import { markedBases } from "./bases.js";
import { barChart, roundValues } from "./chart.js";
import { addHolders, hasSamplesOfSeveralRecords } from "./documents.js";
import { element, nameOf, number, plural } from "./dom.js";
import { downloadLink, withinLimit } from "./downloads.js";
import { addSection, addTable, resultLink, share, showNothing, showPaged } from "./widgets.js";

/** @import { Page } from "./api.js" */
/** @import { Visit } from "./visit.js" */
/** @import { Column } from "./widgets.js" */
/** @typedef {{text: string, distance: number, hits: number, samples: number}} Variant */
/** @typedef {{start: number, end: number, forward: number, reverse: number}} Bin */
/** @typedef {{document: string, sample: string, start: number, end: number, strand?: string, distance?: number, text?: string}} Hit */

/**
 * Returns the search whose samples and hits are listed, which is an exact one if a variant is chosen.
 * @param {Visit} visit
 * @returns {Record<string, string>}
 */
function listedSearch({ state, search }) {
  const variant = state.get("variant");
  if (!variant) return search;
  // A variant may hold codes, which are then letters of the text.
  return { ...selectionParameters(state), pattern: variant, ...(search.forward && { forward: "true" }), ...((search.literal || /[^ACGT]/.test(variant)) && { literal: "true" }) };
}

/** @param {Visit} visit */
export async function showOverview(visit) {
  const listed = listedSearch(visit);
  const { hits, bases } = await visit.get("totals", visit.search);
  const [, , samples] = await Promise.all([
    hits > 0 && addVariants(visit, bases),
    hits > 0 && addPlaces(visit, hits),
    addHolders(visit, listed, { noun: "Samples", view: "hits", limit: 10 }),
  ]);
  if (hits === 0) return showNothing(visit, "sequences");
  visit.summarize(`${listed === visit.search ? plural(hits, "hit") : "The variant is"} in ${number(samples.with)} of ${plural(samples.all, "sample")}`);
}

/**
 * @param {Visit} visit
 * @param {string} bases
 */
async function addVariants(visit, bases) {
  const parameters = { ...visit.search, by_sample: true };
  const { section, heading } = addSection(visit.root, "Variants", downloadLink(visit, "variants", parameters, "tsv"));
  const { mismatches, edits } = visit.search;
  const { total: samples } = await visit.get("docs", { ...selectionParameters(visit.state), by_sample: true, limit: 1 });
  /** @type {(Column<Variant> | false)[]} */
  const columns = [
    { title: "Matched sequence", cell: (row) => resultLink(addressWith({ variant: row.text }), markedBases(row.text, row.distance, { ...visit.search, bases })) },
    Boolean(mismatches || edits) && { title: edits ? "Edits" : "Mismatches", numeric: true, minor: true, text: (row) => row.distance },
    { title: "Hits", numeric: true, minor: true, text: (row) => row.hits },
    { title: "Samples", numeric: true, text: (row) => row.samples },
    { title: "Share of samples", numeric: true, minor: true, cell: (row) => share(row.samples / samples) },
  ];
  const { total = 0 } = await showPaged(visit, section, "variants", visit.pages("variants", parameters), 6, addTable(section, columns));
  heading.append(element("span", { class: "quiet" }, ` · ${number(total)}`));
}

/**
 * @param {Visit} visit
 * @param {Record<string, string>} search
 * @param {number} hits
 */
function hitDownloads(visit, search, hits) {
  return withinLimit(visit, hits, downloadLink(visit, "locate", search, "bed"), downloadLink(visit, "locate", { ...search, samples: true }, "tsv"));
}

/**
 * @param {Visit} visit
 * @param {number} hits
 */
async function addPlaces(visit, hits) {
  const { section, heading } = addSection(visit.root, "Where the hits lie", ...hitDownloads(visit, visit.search, hits));
  /** @type {Page<Bin>} */
  const { rows } = await visit.get("histogram", { ...visit.search, bins: 120 });
  const stranded = !visit.search.forward;
  const bars = rows.map((bin) => ({
    up: bin.forward,
    down: bin.reverse,
    title: `${number(bin.start + 1)}–${number(bin.end)}: ${stranded ? `${number(bin.forward)} forward, ${number(bin.reverse)} reverse` : plural(bin.forward, "hit")}`,
  }));
  const length = rows.at(-1)?.end ?? 1;
  const ticks = roundValues(0, length).map((value) => ({ at: value / length, label: number(value) }));
  section.append(barChart(bars, ticks, "Hits by position in their sequence", stranded ? ["forward strand", "reverse strand"] : undefined));
  const peak = rows.find((bin) => bin.forward + bin.reverse > hits / 2);
  if (peak) heading.append(element("span", { class: "quiet" }, ` · most start at ${number(peak.start + 1)}–${number(peak.end)}`));
}

/** @param {Visit} visit */
export async function showHits(visit) {
  const { section, links } = addSection(visit.root, "Hits");
  section.classList.add("stacked"); // on a narrow screen, a name has a line of its own
  const search = listedSearch(visit);
  const inexact = Boolean(search.mismatches || search.edits);
  // The count may take longer than the first hits, and is waited for only if their marks need it.
  const totals = visit.get("totals", search);
  totals.catch(() => {}); // it is awaited below
  const bases = inexact ? (await totals).bases : undefined;
  // The page counts bases from 1, as people do. BED and the API count from 0.
  /** @type {(Column<Hit> | false)[]} */
  const columns = [
    { title: "Sequence", cell: (row) => resultLink(addressOfPlace(row, row.start, row.end), nameOf(row.document)) },
    hasSamplesOfSeveralRecords(visit) && { title: "Sample", minor: true, cell: (row) => nameOf(row.sample) },
    { title: "From", numeric: true, cell: (row) => number(row.start + 1) },
    { title: "To", numeric: true, minor: true, cell: (row) => number(row.end) },
    !search.forward && { title: "Strand", cell: (row) => (row.strand === "-" ? "−" : "+") },
    inexact && { title: "Match", cell: (row) => markedBases(row.text ?? "", row.distance ?? 0, { ...search, bases }) },
  ];
  await showPaged(visit, section, "hits", visit.pages("locate", { ...search, samples: true }), 100, addTable(section, columns));
  const { hits } = await totals;
  section.hidden = hits === 0;
  if (hits === 0) return showNothing(visit, "sequences");
  links.append(...hitDownloads(visit, search, hits));
  visit.summarize(plural(hits, "hit"));
}
