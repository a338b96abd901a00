// The lists of documents and samples: all of them, or those with and without a hit.

import { addressOfPlace, addressWith } from "./address.js";
import { documentNoun, element, nameOf, number, plural } from "./dom.js";
import { hasSourcesOfSeveralDocuments } from "./selection.js";
import { addSection, addTable, downloadLink, resultLink, showNothing, showPaged } from "./widgets.js";

/** @import { Visit } from "./visit.js" */
/** @import { Column } from "./widgets.js" */
/** @typedef {{document?: string, document_base64?: string, source?: string, documents?: number, hits?: number, length?: number}} Listed */

/**
 * Shows what there is to search, while there is no pattern.
 * @param {Visit} visit
 */
export async function showAllDocuments(visit) {
  const sequences = visit.index.sequences === visit.index.documents;
  const parameters = { glob: visit.search.glob, source: visit.search.source };
  const { section } = addSection(visit.root, sequences ? "Sequences" : "Documents", downloadLink(visit, "docs", parameters, "tsv"));
  /** @type {(Column<Listed> | false)[]} */
  const columns = [
    { title: "Name", cell: (row) => resultLink(addressOfPlace(row), nameOf(row.document ?? "")) },
    hasSamplesOfSeveralRecords(visit) && { title: "Sample", cell: (row) => sampleName(row.source ?? "") },
    { title: sequences ? "Length" : "Bytes", numeric: true, cell: (row) => number(row.length ?? 0) },
  ];
  await showPaged(visit, section, "docs", { ...parameters, limit: 25 }, addTable(section, columns));
  visit.summarize("Type a pattern to search, or open a document.");
}

/**
 * Shows the documents with and without a hit.
 * @param {Visit} visit
 */
export async function showDocuments(visit) {
  const noun = visit.index.history ? "Versions" : "Documents";
  const counts = await addHolders(visit, visit.root, { noun, bySource: false, view: "lines", limit: 50 });
  if (counts.with === 0) return showNothing(visit, "text");
  visit.summarize(`Found in ${number(counts.with)} of ${plural(counts.all, documentNoun(visit.index))}`);
}

/**
 * Reports whether a sample is a file, such as an assembly of contigs, and not a record.
 * @param {Visit} visit
 */
export function hasSamplesOfSeveralRecords(visit) {
  return visit.index.sequences > 0 && hasSourcesOfSeveralDocuments(visit);
}

/**
 * Returns the last element of a source's path, which mostly names the sample.
 * @param {string} source
 */
export function sampleName(source) {
  return element("span", { title: source }, source.slice(source.lastIndexOf("/") + 1));
}

/**
 * Adds two lists side by side: what has a hit, and what has none. Returns their sizes.
 * @param {Visit} visit
 * @param {HTMLElement} parent
 * @param {{noun: string, bySource: boolean, view: string, limit: number}} options view is the one that a row with hits leads to.
 */
export async function addHolders(visit, parent, { noun, bySource, view, limit }) {
  const both = parent.appendChild(element("div", { class: "columns" }));
  const [withHit, without] = await Promise.all([false, true].map(async (without) => {
    const parameters = { ...visit.search, by_source: bySource, without };
    const title = `${noun} ${without ? "without" : "with"} a hit`;
    const { section, heading, links } = addSection(both, title, downloadLink(visit, "docs", parameters, "tsv"));
    /** @param {Listed} row */
    const cell = (row) => {
      if (bySource) {
        const name = element("span", { class: "name" }, sampleName(row.source ?? ""));
        return resultLink(addressWith({ view, source: row.source, ...(without && { q: "" }) }), name);
      }
      const name = row.document ?? "";
      const onlyThere = addressWith({ view, name });
      return resultLink(without || row.document_base64 ? addressOfPlace(row) : onlyThere, nameOf(name));
    };
    /** @type {Column<Listed>[]} */
    const columns = [{ title: "Name", cell }];
    if (!without) columns.push({ title: "Hits", numeric: true, cell: (row) => number(row.hits ?? 0) });
    const { total = 0 } = await showPaged(visit, section, "docs", { ...parameters, limit }, addTable(section, columns));
    heading.append(element("span", { class: "quiet" }, ` · ${total > 0 ? number(total) : "none"}`));
    links.hidden = total === 0;
    return total;
  }));
  return { with: withHit, all: withHit + without };
}
