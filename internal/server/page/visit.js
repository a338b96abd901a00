// A Visit is the showing of one address. It makes the requests of a view, and keeps
// the status line true: busy, cancelled, failed, empty or done.

import { apiAddress, fetchAnswer, readRows } from "./api.js";
import { byId, element } from "./dom.js";

/** @import { Index, Parameters, Server } from "./api.js" */

/**
 * The latest long answers, by their requests, so that going back and forth does not search again.
 * @type {Map<string, any[]>}
 */
const answers = new Map();

export class Visit {
  #abort = new AbortController();
  #tasks = 0;
  #summary = "";
  #empty = false;
  /** @type {string | undefined} */
  #failure;
  /** @type {Set<string>} */
  #warnings = new Set();
  #retry;
  #progress = element("progress", { "aria-label": "Progress" });
  #cancel = element("button", {}, "Cancel");

  /**
   * @param {URLSearchParams} state
   * @param {() => void} retry
   */
  constructor(state, retry) {
    this.state = state;
    this.#retry = retry;
    this.#cancel.onclick = () => {
      this.#showEnd("cancelled", "The search was cancelled.");
      this.leave();
    };
    /** The view's place in the page. */
    this.root = element("div");
    // These four are set before a view is shown.
    this.index = /** @type {Index} */ ({});
    this.limits = /** @type {Server["limits"]} */ ({});
    /** @type {Record<string, string>} */
    this.search = {};
    /** The genes or the assays. */
    this.text = "";
    byId("results").replaceChildren(this.root);
    byId("warnings").replaceChildren();
  }

  /** Stops the requests, and with them the server's searches. */
  leave() {
    this.#abort.abort();
  }

  /** @returns {Promise<Server>} */
  describeServer() {
    return this.#fetchJSON(apiAddress("indexes"));
  }

  /**
   * @param {string} address
   * @param {string | Blob} [file]
   */
  async #fetchJSON(address, file) {
    const answer = await (await fetchAnswer(address, this.#abort.signal, file)).json().catch(() => {
      throw new Error("the server's answer cannot be read");
    });
    this.#abort.signal.throwIfAborted();
    for (const warning of answer.warnings ?? []) this.warn(warning);
    return answer;
  }

  /**
   * @param {string} endpoint
   * @param {Parameters} parameters
   */
  address(endpoint, parameters) {
    return apiAddress(`indexes/${encodeURIComponent(this.index.name)}/${endpoint}`, parameters);
  }

  /**
   * @param {string} endpoint
   * @param {Parameters} parameters
   */
  get(endpoint, parameters) {
    return this.#fetchJSON(this.address(endpoint, parameters));
  }

  /**
   * Returns what gets the pages of an answer.
   * @param {string} endpoint
   * @param {Parameters} parameters
   * @returns {(limit: number, cursor?: string) => Promise<import("./api.js").Page<any>>}
   */
  pages(endpoint, parameters) {
    return (limit, cursor) => this.get(endpoint, { ...parameters, limit: Math.min(limit, this.limits.page_rows), cursor });
  }

  /**
   * Returns the sequences of a file as the server reads them.
   * @param {string} endpoint
   * @param {string | Blob} file
   */
  async read(endpoint, file) {
    if (new Blob([file]).size > this.limits.upload_bytes) throw new Error(`a file may have ${this.limits.upload_bytes >> 20} MiB`);
    return (await this.#fetchJSON(this.address(endpoint, { report: "queries" }), file)).rows;
  }

  /**
   * @param {string} endpoint
   * @param {Parameters} parameters
   * @param {string} file
   */
  post(endpoint, parameters, file) {
    return fetchAnswer(this.address(endpoint, parameters), this.#abort.signal, file);
  }

  /**
   * Returns all rows of the answer to a file, and shows the progress.
   * @param {string} endpoint
   * @param {Parameters} parameters
   * @param {string} file
   */
  async stream(endpoint, parameters, file) {
    const key = this.index.version + this.address(endpoint, parameters) + file;
    const rows = answers.get(key) ?? await readRows(await this.post(endpoint, { ...parameters, format: "jsonl", progress: true }, file), (done) => {
      this.#progress.value = done;
    });
    this.#abort.signal.throwIfAborted();
    this.#progress.removeAttribute("value");
    answers.delete(key);
    answers.set(key, rows);
    if (answers.size > 6) answers.delete([...answers.keys()][0]);
    return rows;
  }

  /** @param {string} warning */
  warn(warning) {
    if (!this.#warnings.has(warning)) byId("warnings").append(element("p", {}, sentence(reworded(warning))));
    this.#warnings.add(warning);
  }

  /**
   * Does some work, during which the page is busy, and reports its failure.
   * @param {() => Promise<unknown>} task
   */
  async run(task) {
    if (this.#tasks === 0) this.#failure = undefined;
    this.#tasks++;
    this.#show();
    try {
      await task();
    } catch (error) {
      this.#failure ??= reworded(error instanceof Error ? error.message : String(error));
    }
    this.#tasks--;
    this.#show();
  }

  /**
   * @param {string} summary
   * @param {boolean} empty says that nothing was found.
   */
  summarize(summary, empty = false) {
    this.#summary = summary;
    this.#empty = empty;
    this.#show();
  }

  #show() {
    if (this.#abort.signal.aborted) return;
    const busy = this.#tasks > 0;
    if (!busy && this.#failure) return this.#showEnd("failed", element("strong", {}, "Failed: "), `${this.#failure}.`);
    document.body.dataset.state = busy ? "busy" : this.#empty ? "empty" : "done";
    byId("results").ariaBusy = String(busy);
    byId("status").replaceChildren(element("span", {}, this.#summary || (busy ? "Searching…" : "")));
    byId("working").replaceChildren(...(busy ? [this.#progress, this.#cancel] : []));
  }

  /**
   * @param {string} state
   * @param {(Node | string)[]} message
   */
  #showEnd(state, ...message) {
    const again = element("button", {}, "Try again");
    again.onclick = this.#retry;
    document.body.dataset.state = state;
    byId("results").ariaBusy = "false";
    byId("status").replaceChildren(element("span", {}, ...message), again);
    byId("working").replaceChildren();
  }
}

/** What the page calls the server's parameters, and the advice that it has for them. */
const ownWords = {
  "--literal searches for its letters, and -f reads a file of patterns": "“Literal” searches for its letters",
  min_identity: "“Identity”", min_coverage: "“Coverage”", max_length: "“Product”",
  "choose fewer documents": "search fewer with “Only in”",
};

/**
 * Returns a message of the server in the page's words, without its advice for a terminal.
 * @param {string} message
 */
function reworded(message) {
  for (const [theirs, ours] of Object.entries(ownWords)) message = message.replace(theirs, ours);
  // A quoted text is the user's, and stays.
  const clauses = message.match(/(?:"(?:[^"\\]|\\.)*"|`[^`]*`|;(?! )|[^;])+/g) ?? [];
  return clauses.filter((clause, i) => i === 0 || !/ --?[a-z]|gidx-pipe/.test(clause.replace(/"(?:[^"\\]|\\.)*"/g, ""))).join(";").replace(/ \(gidx-pipe .*/, "");
}

/** @param {string} text */
function sentence(text) {
  return `${text[0].toUpperCase()}${text.slice(1)}.`;
}
