// Calls the API, whose types openapi.yaml describes.

/** @typedef {Record<string, string | number | boolean | undefined>} Parameters */
/**
 * @template Row
 * @typedef {{rows: Row[], total?: number, next?: string, warnings?: string[]}} Page
 */
/**
 * @typedef {object} Index
 * @property {string} name
 * @property {number} documents
 * @property {number} sequences
 * @property {number} sources
 * @property {number} text_bytes
 * @property {boolean} history
 * @property {boolean} stale
 */
/** @typedef {{indexes: Index[], limits: {download_rows: number, page_rows: number}}} Server */

/**
 * Addresses are relative, so that a proxy may serve the page under any path.
 * @param {string} path
 * @param {Parameters} parameters
 */
export function apiAddress(path, parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  const address = new URL(`api/v1/${path}`, location.origin + location.pathname);
  address.search = String(new URLSearchParams(given.map(([name, value]) => [name, String(value)])));
  return address.href;
}

/**
 * Returns an answer, or throws an error whose message is for the user, and whose cause is
 * the status.
 * @param {string} address
 * @param {AbortSignal} signal
 * @returns {Promise<any>}
 */
export async function fetchJSON(address, signal) {
  const response = await fetch(address, { signal }).catch(() => {
    throw new Error("the server cannot be reached");
  });
  const body = await response.json().catch(() => undefined);
  signal.throwIfAborted();
  if (response.ok && body) return body;
  throw new Error(body?.error ?? `the server's answer, with status ${response.status}, cannot be read`, { cause: response.status });
}
