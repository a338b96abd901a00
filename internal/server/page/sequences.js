// The two views of sequences: the overview of variants, places and samples, and the hits.

import { addressOfPlace, addressWith } from "./address.js";
import { markedBases } from "./bases.js";
import { barChart, roundValues } from "./chart.js";
import { addHolders, hasSamplesOfSeveralRecords, sampleName } from "./documents.js";
import { element, nameOf, number, plural } from "./dom.js";
import { addSection, addTable, countHits, downloadLink, hitDownloads, resultLink, showPaged } from "./widgets.js";

/** @import { Page } from "./api.js" */
/** @import { Visit } from "./visit.js" */
/** @import { Column } from "./widgets.js" */
/** @typedef {{text: string, distance: number, hits: number}} Variant */
/** @typedef {{start: number, end: number, forward: number, reverse: number}} Bin */
/** @typedef {{document: string, source?: string, start: number, end: number, strand?: string, distance?: number, text?: string}} Hit */

/** @param {Visit} visit */
export async function showOverview(visit) {
  const hits = await countHits(visit, "sequences");
  if (hits === 0) return;
  visit.summarize(plural(hits, "hit"));
  const [, , samples] = await Promise.all([
    addVariants(visit, hits),
    addPlaces(visit, hits),
    addHolders(visit, visit.root, { noun: "Samples", bySource: hasSamplesOfSeveralRecords(visit), view: "hits", limit: 10 }),
  ]);
  visit.summarize(`${plural(hits, "hit")} in ${number(samples.with)} of ${plural(samples.all, "sample")}`);
}

/**
 * @param {Visit} visit
 * @param {number} hits
 */
async function addVariants(visit, hits) {
  const { section, heading } = addSection(visit.root, "Variants", downloadLink(visit, "variants", visit.search, "tsv"));
  const { mismatches, edits, literal, regex } = visit.search;
  /** @param {Variant} row */
  const variant = (row) => {
    const bases = markedBases(row.text, row.distance, visit.search);
    // An exact search for the variant shows which samples have it.
    return mismatches || edits || !literal || regex ? resultLink(addressWith({ q: row.text, allow: "", literal: "1", regex: "" }), bases) : bases;
  };
  /** @type {(Column<Variant> | false)[]} */
  const columns = [
    { title: "Matched sequence", cell: variant },
    Boolean(mismatches || edits) && { title: edits ? "Edits" : "Mismatches", numeric: true, minor: true, cell: (row) => String(row.distance) },
    { title: "Hits", numeric: true, cell: (row) => number(row.hits) },
    { title: "Share", numeric: true, cell: (row) => share(row.hits / hits) },
  ];
  const { total = 0 } = await showPaged(visit, section, "variants", { ...visit.search, limit: 6 }, addTable(section, columns));
  heading.append(element("span", { class: "quiet" }, ` · ${number(total)}`));
}

/** @param {number} fraction */
function share(fraction) {
  const bar = element("span");
  bar.style.width = `${100 * fraction}%`;
  const percent = fraction < 0.001 ? "< 0.1" : fraction > 0.999 && fraction < 1 ? "> 99.9" : (100 * fraction).toFixed(1);
  return element("span", {}, `${percent} %`, element("span", { class: "share" }, bar));
}

/**
 * @param {Visit} visit
 * @param {number} hits
 */
async function addPlaces(visit, hits) {
  const { section, heading } = addSection(visit.root, "Where the hits lie", ...hitDownloads(visit, hits, "locate"));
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
  const { search } = visit;
  const inexact = Boolean(search.mismatches || search.edits);
  // The page counts bases from 1, as people do. BED and the API count from 0.
  /** @type {(Column<Hit> | false)[]} */
  const columns = [
    { title: "Sequence", cell: (row) => resultLink(addressOfPlace(row, row.start, row.end), nameOf(row.document)) },
    hasSamplesOfSeveralRecords(visit) && { title: "Sample", minor: true, cell: (row) => sampleName(row.source ?? "") },
    { title: "From", numeric: true, cell: (row) => number(row.start + 1) },
    { title: "To", numeric: true, minor: true, cell: (row) => number(row.end) },
    !search.forward && { title: "Strand", cell: (row) => (row.strand === "-" ? "−" : "+") },
    inexact && { title: "Match", cell: (row) => markedBases(row.text ?? "", row.distance ?? 0, search) },
  ];
  await showPaged(visit, section, "locate", { ...search, limit: 100 }, addTable(section, columns));
  const total = await countHits(visit, "sequences"); // which may take longer than the first hits
  if (total === 0) return;
  links.append(...hitDownloads(visit, total, "locate"));
  visit.summarize(plural(total, "hit"));
}
