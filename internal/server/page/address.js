// The page's address holds all of its state: the index, the query, the view, and
// the open document. Every link within the page is such an address.

/** The keys of the search form. */
export const formKeys = ["index", "q", "in", "regex", "ignore_case", "word", "forward", "literal", "allow"];

/** The keys of an open document. */
const placeKeys = ["doc", "doc64", "at", "end"];

export function currentState() {
  return new URLSearchParams(location.search);
}

/**
 * Returns the address of the current query with some changes. An empty value removes
 * its key. No document stays open.
 * @param {Record<string, string | number | undefined>} changes
 */
export function addressWith(changes) {
  const state = currentState();
  for (const key of placeKeys) state.delete(key);
  for (const [key, value] of Object.entries(changes)) {
    if (value === undefined || value === "") state.delete(key);
    else state.set(key, String(value));
  }
  return `?${state}`;
}

/**
 * Returns the address that opens a row's document, with a range marked. A name that
 * is not UTF-8 goes in base64.
 * @param {{document?: string, document_base64?: string}} row
 * @param {number} [at]
 * @param {number} [end]
 */
export function addressOfPlace(row, at, end) {
  return addressWith({ doc: row.document, doc64: row.document_base64, at, end });
}

/**
 * Returns the name of the open document as the API takes it, in which a backslash
 * starts an escape.
 * @param {URLSearchParams} state
 */
export function openDocument(state) {
  const exact = state.get("doc64");
  if (!exact) return (state.get("doc") ?? "").replaceAll("\\", "\\\\");
  return atob(exact).replace(/[^ -[\]-~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

/**
 * Returns the API's parameters for a query. Each kind of view has its own options.
 * @param {URLSearchParams} state
 * @param {"text" | "sequences"} kind
 */
export function searchParameters(state, kind) {
  /** @type {Record<string, string>} */
  const parameters = {};
  const regex = state.has("regex");
  const flags = kind === "text" ? ["ignore_case", "word"] : regex ? ["forward"] : ["forward", "literal"];
  for (const flag of ["regex", ...flags]) {
    if (state.has(flag)) parameters[flag] = "true";
  }
  const [what, howMany] = (state.get("allow") ?? "").split("-");
  if (kind === "sequences" && !regex && howMany) parameters[what === "edits" ? "edits" : "mismatches"] = howMany;
  let pattern = state.get("q") ?? "";
  // A sequence that was pasted from elsewhere often has blanks in it.
  if (kind === "sequences" && !regex) pattern = pattern.replace(/\s/g, "");
  if (pattern) parameters.pattern = pattern;
  return parameters;
}
