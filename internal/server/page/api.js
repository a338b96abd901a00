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
 * @property {number} samples
 * @property {boolean} nucleotides
 * @property {string} version
 * @property {number} text_bytes
 * @property {boolean} history
 * @property {boolean} stale
 */
/** @typedef {{indexes: Index[], limits: {download_rows: number, page_rows: number, upload_bytes: number}}} Server */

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
 * Returns a good answer, or throws an error whose message is for the user.
 * @param {string} address
 * @param {AbortSignal} signal
 * @param {string | Blob} [file] is posted.
 */
export async function fetchAnswer(address, signal, file) {
  // With the header, the server knows the request for the page's own, even behind a proxy.
  const upload = file !== undefined && { method: "POST", body: file, headers: { "X-Requested-With": "gidx" } };
  const response = await fetch(address, { signal, ...upload }).catch(() => {
    throw new Error("the server cannot be reached");
  });
  if (response.ok) return response;
  if (response.status === 401) throw new Error("the server wants its token again; reload the page, and give it as the password");
  const body = await response.json().catch(() => undefined);
  throw new Error(body?.error ?? (response.status === 413 ? "the file is too large for the proxy before the server" : `the server answered with status ${response.status}`));
}

/** The most text of one answer that the page holds. */
const mostLetters = 100_000_000;

/**
 * Returns the rows of a stream of JSON Lines, and tells of its progress meanwhile.
 * @param {Response} response
 * @param {(done: number) => void} progress
 * @returns {Promise<any[]>}
 */
export async function readRows(response, progress) {
  const reader = /** @type {ReadableStream} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
  const rows = [];
  for (let rest = "", letters = 0; ; ) {
    const { value } = await reader.read().catch(() => ({ value: undefined }));
    if (value === undefined) throw new Error("the connection to the server broke");
    if ((letters += value.length) > mostLetters) {
      await reader.cancel();
      throw new Error("the answer is too large for the page; give fewer sequences, or choose fewer samples with “Only in”");
    }
    const lines = (rest + value).split("\n");
    rest = lines.pop() ?? "";
    for (const row of lines.map((line) => JSON.parse(line))) {
      if (row.error) throw new Error(row.error);
      if (row.progress === 1) return rows;
      if (row.progress === undefined) rows.push(row);
      else progress(row.progress);
    }
  }
}
