// A Visit is the showing of one address. It makes the requests of a view, and keeps
// the status line true: busy, failed, empty or done.

import { apiAddress, fetchJSON } from "./api.js";
import { byId, element } from "./dom.js";

/** @import { Index, Parameters, Server } from "./api.js" */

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

  /**
   * @param {URLSearchParams} state
   * @param {() => void} retry
   */
  constructor(state, retry) {
    this.state = state;
    this.#retry = retry;
    /** The view's place in the page. */
    this.root = element("div");
    // These three are set before a view is shown.
    this.index = /** @type {Index} */ ({});
    this.limits = /** @type {Server["limits"]} */ ({});
    /** @type {Record<string, string>} */
    this.search = {};
    byId("results").replaceChildren(this.root);
    byId("warnings").replaceChildren();
  }

  /** Stops the requests, and with them the server's searches. */
  leave() {
    this.#abort.abort();
  }

  /** @returns {Promise<Server>} */
  describeServer() {
    return fetchJSON(apiAddress("indexes"), this.#abort.signal);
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
  async get(endpoint, parameters) {
    const answer = await fetchJSON(this.address(endpoint, parameters), this.#abort.signal);
    for (const warning of answer.warnings ?? []) this.warn(warning);
    return answer;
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
    document.body.dataset.state = busy ? "busy" : this.#failure ? "failed" : this.#empty ? "empty" : "done";
    byId("results").ariaBusy = String(busy);
    if (busy || !this.#failure) {
      byId("status").replaceChildren(element("span", {}, this.#summary || (busy ? "Searching…" : "")));
      return;
    }
    const again = element("button", {}, "Try again");
    again.onclick = this.#retry;
    byId("status").replaceChildren(element("span", {}, element("strong", {}, "Failed: "), `${this.#failure}.`), again);
  }
}

/**
 * Returns a message of the server without its globs and its advice for a terminal.
 * @param {string} message
 */
function reworded(message) {
  if (/^(no document's name matches|a glob matches no document)/.test(message)) return "no name fits “Only in”";
  return message.replace(/(; `| \()gidx-pipe docs .*/, "");
}

/** @param {string} text */
function sentence(text) {
  return `${text[0].toUpperCase()}${text.slice(1)}.`;
}
