// The lists of documents and samples: all of them, or those with and without a hit.

import { addressOfPlace, addressWith, selectionParameters, spelled } from "./address.js";
import { documentNoun, element, nameOf, number, plural } from "./dom.js";
import { downloadLink } from "./downloads.js";
import { addSection, addTable, resultLink, showNothing, showPaged } from "./widgets.js";

/** @import { Visit } from "./visit.js" */
/** @import { Column } from "./widgets.js" */
/** @typedef {{document?: string, document_base64?: string, sample?: string, sample_base64?: string, hits?: number, length?: number}} Listed */

/**
 * Shows what there is to search, while there is no pattern.
 * @param {Visit} visit
 */
export async function showAllDocuments(visit) {
  const sequences = visit.index.sequences === visit.index.documents;
  const parameters = { ...selectionParameters(visit.state), samples: hasSamplesOfSeveralRecords(visit) };
  const { section } = addSection(visit.root, sequences ? "Sequences" : "Documents", downloadLink(visit, "docs", parameters, "tsv"));
  /** @type {(Column<Listed> | false)[]} */
  const columns = [
    { title: "Name", cell: (row) => resultLink(addressOfPlace(row), nameOf(row.document ?? "")) },
    parameters.samples && { title: "Sample", cell: (row) => nameOf(row.sample ?? "") },
    { title: sequences ? "Length" : "Bytes", numeric: true, text: (row) => row.length ?? 0 },
  ];
  await showPaged(visit, section, "all", visit.pages("docs", parameters), 25, addTable(section, columns));
  visit.summarize("Type a pattern to search, or open a document.");
}

/**
 * Shows the documents with and without a hit.
 * @param {Visit} visit
 */
export async function showDocuments(visit) {
  const counts = await addHolders(visit, visit.search, { noun: visit.index.history ? "Versions" : "Documents", view: "lines", limit: 50 });
  if (counts.with === 0) return showNothing(visit, "text");
  visit.summarize(`Found in ${number(counts.with)} of ${plural(counts.all, documentNoun(visit.index))}`);
}

/**
 * Reports whether some sample is a file, such as an assembly of contigs, and not a record.
 * @param {Visit} visit
 */
export function hasSamplesOfSeveralRecords({ index }) {
  return index.sequences > 0 && (index.samples < index.documents || index.sources > 1);
}

/**
 * Adds two lists side by side: what has a hit, and what has none. Returns their sizes.
 * @param {Visit} visit
 * @param {Record<string, string>} search
 * @param {{noun: string, view: string, limit: number}} options view is the one that a row with hits leads to.
 */
export async function addHolders(visit, search, { noun, view, limit }) {
  const both = visit.root.appendChild(element("div", { class: "columns" }));
  const [withHit, without] = await Promise.all([false, true].map(async (without) => {
    const parameters = { ...search, by_sample: noun === "Samples", without };
    const word = without ? "without" : "with";
    const { section, heading, links } = addSection(both, `${noun} ${word} a hit`, downloadLink(visit, "docs", parameters, "tsv"));
    /** @param {Listed} row */
    const cell = (row) => {
      if (row.sample !== undefined) {
        return resultLink(addressWith({ view, sample: spelled(row.sample, row.sample_base64), ...(without && { q: "", variant: "" }) }), nameOf(row.sample));
      }
      return resultLink(without ? addressOfPlace(row) : addressWith({ view, name: spelled(row.document, row.document_base64) }), nameOf(row.document ?? ""));
    };
    /** @type {(Column<Listed> | false)[]} */
    const columns = [{ title: "Name", cell }, !without && { title: "Hits", numeric: true, text: (row) => row.hits ?? 0 }];
    const { total = 0 } = await showPaged(visit, section, word, visit.pages("docs", parameters), limit, addTable(section, columns));
    heading.append(element("span", { class: "quiet" }, ` · ${total > 0 ? number(total) : "none"}`));
    links.hidden = total === 0;
    return total;
  }));
  return { with: withHit, all: withHit + without };
}
