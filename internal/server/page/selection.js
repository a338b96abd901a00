// Turns "Only in", and the document or source that a link has chosen, into the API's
// parameters glob and source.

/** @import { Visit } from "./visit.js" */

/**
 * @param {Visit} visit
 * @returns {Promise<Record<string, string>>}
 */
export async function selectionParameters(visit) {
  const [name, source, filter] = ["name", "source", "in"].map((key) => visit.state.get(key));
  if (name) return { glob: literalGlob(name), ...(source && { source }) };
  if (!filter) return source ? { source } : {};
  const not = filter.startsWith("!") ? "!" : "";
  const wanted = filter.slice(not.length);
  // Text without a wildcard stands for the names that hold it anywhere.
  const upTo = `**/*${literalGlob(wanted)}*`;
  const glob = /[*?]/.test(wanted) ? wanted : `{${upTo},${upTo}/**}`;
  if (await choosesSources(visit, glob)) return { source: source ?? not + glob };
  return { glob: not + glob, ...(source && { source }) };
}

/**
 * Where a source has many documents, people know the source: an assembly and not its
 * contigs, a file and not its commits. So a glob is meant for those, if it fits one.
 * @param {Visit} visit
 * @param {string} glob
 */
async function choosesSources(visit, glob) {
  if (!hasSourcesOfSeveralDocuments(visit)) return false;
  try {
    await visit.get("docs", { source: glob, by_source: true, limit: 1 });
    return true;
  } catch (error) {
    if (error instanceof Error && error.cause === 400) return false;
    throw error;
  }
}

/** @param {Visit} visit */
export function hasSourcesOfSeveralDocuments({ index }) {
  return index.sources > 1 && index.sources < index.documents;
}

/**
 * Returns the glob that matches a name literally.
 * @param {string} name
 */
export function literalGlob(name) {
  return name.replace(/[\\*?[\]{},]|^!/g, "\\$&");
}
