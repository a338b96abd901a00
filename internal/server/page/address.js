// The page's address holds all of its state: the index, the query, the view, how far its lists
// are open, and the open document. Every link within the page is such an address. Genes and assays
// stand after the #, which is not sent to the server and so may be long.

/** The keys of the search form. */
export const formKeys = ["index", "q", "in", "regex", "ignore_case", "word", "forward", "literal", "allow", "identity", "coverage", "best", "mismatches", "length"];

/** The keys by which a link narrows the results, with what the page calls them. */
export const narrowingKeys = { sample: "Sample", name: "Only in", variant: "Variant", gene: "Gene", allele: "Allele", assay: "Assay", result: "Result", change: "Change" };

/** The keys of an open document. */
const placeKeys = ["doc", "at", "end", "strand", "line", "find"];

/** Browsers take addresses of about a megabyte. A link gets a long one only when it is followed. */
const longestFragment = 500_000;
const longestInLink = 20_000;

export function currentState() {
  return new URLSearchParams(location.search);
}

/**
 * Returns the address of the current query with some changes. An empty value removes
 * its key. No document stays open, and lists start short.
 * @param {Record<string, string | number | undefined>} changes
 */
export function addressWith(changes) {
  const state = currentState();
  for (const key of [...placeKeys, "more"]) state.delete(key);
  for (const [key, value] of Object.entries(changes)) {
    if (value === undefined || value === "") state.delete(key);
    else state.set(key, String(value));
  }
  return `?${state}${location.hash.length <= longestInLink ? location.hash : ""}`;
}

/** Returns the changes that undo all narrowing. */
export function widened() {
  return Object.fromEntries(Object.keys(narrowingKeys).map((key) => [key, ""]));
}

/**
 * Returns the address that opens a row's document, with a range marked.
 * @param {{document?: string, document_base64?: string, strand?: string}} row
 * @param {number} [at]
 * @param {number} [end]
 */
export function addressOfPlace(row, at, end) {
  return addressWith({ doc: spelled(row.document, row.document_base64), at, end, strand: row.strand === "-" ? "-" : "" });
}

/**
 * Returns a name as the API takes it, in which a backslash starts an escape and a leading ! would exclude.
 * @param {string | undefined} name
 * @param {string} [base64] has its bytes, if they are not UTF-8.
 */
export function spelled(name = "", base64) {
  /** @param {string} byte */
  const escape = (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return (base64 ? atob(base64).replace(/[^ -[\]-~]/g, escape) : name.replaceAll("\\", "\\\\")).replace(/^!/, escape);
}

/**
 * Returns the pasted texts, by the name of their view. Those that are too long for an address are
 * kept in the browser's history.
 * @returns {Record<string, string>}
 */
export function currentTexts() {
  return history.state?.texts ?? Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

/**
 * Makes an address the current one, as a new entry of the history unless it replaces this one.
 * @param {string} address
 * @param {Record<string, string>} texts
 * @param {{replace?: boolean, fromList?: boolean}} how fromList says that Back leads to a document's list.
 */
export function enter(address, texts, { replace, fromList }) {
  const fragment = String(new URLSearchParams(Object.entries(texts).filter(([, text]) => text)));
  const fits = fragment.length <= longestFragment;
  const whole = address.split("#")[0] + (fits && fragment ? `#${fragment}` : "");
  const same = replace || (whole === location.search + location.hash && fits);
  history[same ? "replaceState" : "pushState"]({ texts: fits ? undefined : texts, fromList }, "", whole);
}

/**
 * Notes something about the current entry of the history, and perhaps changes a key of its address.
 * @param {{scroll?: number, link?: string}} notes
 * @param {URLSearchParams} [state]
 */
export function remember(notes, state) {
  history.replaceState({ ...history.state, ...notes }, "", state && `?${state}${location.hash}`);
}

/**
 * Returns how many rows of a list were shown, or notes that.
 * @param {string} list
 * @param {number} [rows]
 */
export function rowsOpen(list, rows) {
  const state = currentState();
  const known = Object.fromEntries(state.getAll("more").map((entry) => entry.split("-")));
  if (rows) {
    state.delete("more");
    for (const [name, count] of Object.entries({ ...known, [list]: rows })) state.append("more", `${name}-${count}`);
    remember({}, state);
  }
  return Math.min(Number(known[list]) || 0, 100_000);
}

/**
 * Returns the API's parameters that choose documents.
 * @param {URLSearchParams} state
 */
export function selectionParameters(state) {
  const given = { only: state.get("in")?.trim(), sample: state.get("sample"), name: state.get("name") };
  return /** @type {Record<string, string>} */ (Object.fromEntries(Object.entries(given).filter(([, value]) => value)));
}

/**
 * Returns the API's parameters for a query. Each kind of view has its own options.
 * @param {URLSearchParams} state
 * @param {import("./app.js").Kind} kind
 * @param {boolean} nucleotides says that the server reads a pattern's notation.
 */
export function searchParameters(state, kind, nucleotides) {
  const parameters = selectionParameters(state);
  const regex = state.has("regex");
  /** @type {Record<string, string>} */
  const names = {
    text: { regex: "regex", ignore_case: "ignore_case", word: "word" },
    sequences: { regex: "regex", forward: "forward", ...(!regex && { literal: "literal" }) },
    genes: { identity: "min_identity", coverage: "min_coverage", best: "best" },
    assays: { mismatches: "mismatches", length: "max_length" },
  }[kind];
  for (const [key, name] of Object.entries(names)) {
    const value = state.get(key);
    if (value !== null) parameters[name] = /^m/.test(name) ? value : "true";
  }
  const [what, howMany] = (state.get("allow") ?? "").split("-");
  if (kind === "sequences" && !regex && howMany) parameters[what === "edits" ? "edits" : "mismatches"] = howMany;
  let pattern = kind === "text" || kind === "sequences" ? state.get("q") ?? "" : "";
  // A sequence that was pasted from elsewhere often has blanks in it.
  if (kind === "sequences" && !regex) pattern = nucleotides && !parameters.literal ? pattern.trim() : pattern.replace(/\s/g, "");
  if (pattern) parameters.pattern = pattern;
  return parameters;
}
