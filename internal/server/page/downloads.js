// The links and buttons that save a table whole.

import { element, plural } from "./dom.js";

/** @import { Parameters } from "./api.js" */
/** @import { Visit } from "./visit.js" */

/**
 * @param {Visit} visit
 * @param {string} endpoint
 * @param {Parameters} parameters
 * @param {"tsv" | "bed" | "txt"} format
 */
export function downloadLink(visit, endpoint, parameters, format, label = format.toUpperCase()) {
  return element("a", { href: visit.address(endpoint, { ...parameters, format }), download: "" }, `↓ ${label}`);
}

/**
 * Returns some links, or a note if the server would refuse so many rows.
 * @param {Visit} visit
 * @param {number} rows
 * @param {HTMLElement[]} links
 */
export function withinLimit(visit, rows, ...links) {
  return rows <= visit.limits.download_rows ? links : [element("span", { class: "quiet" }, `A download may have up to ${plural(visit.limits.download_rows, "row")}`)];
}

/**
 * Returns a button that downloads the answer to an uploaded file.
 * @param {Visit} visit
 * @param {string} endpoint
 * @param {Parameters} parameters
 * @param {string} file
 * @param {"tsv" | "txt"} format
 * @param {string} label
 */
export function fileDownload(visit, endpoint, parameters, file, format, label) {
  return button(visit, label, `${label}.${format === "txt" ? "fasta" : format}`, async () => (await visit.post(endpoint, { ...parameters, format }, file)).blob());
}

/**
 * Returns a button that saves rows which the page holds. As in the server's tables, no cell is a formula.
 * @param {Visit} visit
 * @param {string} name
 * @param {() => (string | number)[][]} rows
 */
export function tableDownload(visit, name, rows) {
  /** @param {string} character */
  const escape = (character) => [...new TextEncoder().encode(character)].map((byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join("");
  /** @param {string | number} value */
  const cell = (value) => String(value).replaceAll("\\", "\\\\").replace(/\p{Cc}/gu, escape).replace(/(?<=^ *)(?![-+]$)[-=+@"＝＋－＠]/, escape);
  return button(visit, "TSV", `${name}.tsv`, async () => new Blob(rows().map((row) => `${row.map(cell).join("\t")}\n`)));
}

/**
 * @param {Visit} visit
 * @param {string} label
 * @param {string} name
 * @param {() => Promise<Blob>} make
 */
function button(visit, label, name, make) {
  const about = [visit.index.name, ...["gene", "assay", "allele", "result"].map((key) => visit.state.get(key)?.slice(0, 40)), name];
  const made = element("button", { class: "link" }, `↓ ${label}`);
  made.onclick = () => visit.run(async () => {
    const href = URL.createObjectURL(await make());
    element("a", { href, download: about.filter(Boolean).join("-").replace(/[^\p{L}\p{N}.-]+/gu, "_") }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
  return made;
}
