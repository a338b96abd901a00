// The parts that several views share: paged lists, tables, headings and downloads.

import { element, number, plural } from "./dom.js";

/** @import { Page, Parameters } from "./api.js" */
/** @import { Child } from "./dom.js" */
/** @import { Visit } from "./visit.js" */

/**
 * Shows the first rows of an answer, and adds a button for more to parent.
 * @template Row
 * @param {Visit} visit
 * @param {HTMLElement} parent
 * @param {string} endpoint
 * @param {Parameters & {limit: number}} parameters
 * @param {(row: Row) => void} add
 * @returns {Promise<Page<Row>>} the last page that was needed for that.
 */
export async function showPaged(visit, parent, endpoint, parameters, add) {
  const more = element("button", { class: "more", hidden: "" });
  parent.append(more);
  /** @type {string | undefined} */
  let cursor;
  let shown = 0;
  let loading = false;

  async function load() {
    loading = true;
    try {
      // Each press of the button doubles a long list. A page may be short, or even
      // empty, and yet not be the last.
      for (let wanted = shown === 0 ? parameters.limit : Math.min(Math.max(shown, 50), 1000); ; ) {
        /** @type {Page<Row>} */
        const page = await visit.get(endpoint, { ...parameters, limit: wanted, cursor });
        page.rows.forEach(add);
        cursor = page.next;
        shown += page.rows.length;
        wanted -= page.rows.length;
        if (cursor && wanted > 0) continue;
        more.hidden = !cursor;
        more.textContent = page.total ? `Show more (${number(page.total - shown)} left)` : "Show more";
        return page;
      }
    } finally {
      loading = false;
    }
  }

  more.onclick = () => {
    if (loading) return;
    const before = parent.querySelectorAll(".result").length;
    visit.run(async () => {
      await load();
      /** @type {HTMLElement | undefined} */ (parent.querySelectorAll(".result")[before])?.focus();
    });
  };
  return load();
}

/**
 * A minor column is left out on a narrow screen.
 * @template Row
 * @typedef {{title: string, numeric?: boolean, minor?: boolean, cell: (row: Row) => Child}} Column
 */

/**
 * Adds a table to parent, which shows once it has a row. Returns what adds one.
 * @template Row
 * @param {HTMLElement} parent
 * @param {(Column<Row> | false)[]} offered has false for a column that is left out.
 * @returns {(row: Row) => void}
 */
export function addTable(parent, offered) {
  const columns = offered.filter((column) => column !== false);
  /** @param {Column<Row>} column */
  const style = (column) => ({ class: [column.numeric && "numeric", column.minor && "minor"].filter(Boolean).join(" ") });
  const head = element("tr", {}, ...columns.map((column) => element("th", { scope: "col", ...style(column) }, column.title)));
  const body = element("tbody");
  const frame = element("div", { class: "scrolls", hidden: "" }, element("table", {}, element("thead", {}, head), body));
  parent.append(frame);
  return (row) => {
    frame.hidden = false;
    body.append(element("tr", {}, ...columns.map((column) => element("td", style(column), column.cell(row)))));
  };
}

/**
 * Adds a section to parent, with a title and the links of some downloads.
 * @param {HTMLElement} parent
 * @param {string} title
 * @param {Child[]} downloads
 */
export function addSection(parent, title, ...downloads) {
  const heading = element("h2", {}, title);
  const links = element("span", { class: "downloads" }, ...downloads);
  const section = element("section", {}, element("div", { class: "bar" }, heading, links));
  parent.append(section);
  return { section, heading, links };
}

/**
 * @param {Visit} visit
 * @param {string} endpoint
 * @param {Parameters} parameters
 * @param {"tsv" | "bed"} format
 */
export function downloadLink(visit, endpoint, parameters, format) {
  return element("a", { href: visit.address(endpoint, { ...parameters, format }), download: "" }, `↓ ${format.toUpperCase()}`);
}

/**
 * Returns the links that download a query's hits, or a note if the server would refuse.
 * @param {Visit} visit
 * @param {number} hits
 * @param {"locate" | "grep"} table is the endpoint for TSV.
 */
export function hitDownloads(visit, hits, table) {
  if (hits > visit.limits.download_rows) {
    return [element("span", { class: "quiet" }, `A download may have up to ${plural(visit.limits.download_rows, "hit")}`)];
  }
  return [downloadLink(visit, "locate", visit.search, "bed"), downloadLink(visit, table, visit.search, "tsv")];
}

/**
 * Returns a link that the keys j and k stop at.
 * @param {string} href
 * @param {Child} content
 */
export function resultLink(href, content) {
  return element("a", { href, class: "result" }, content);
}

/**
 * Empties the view, and says that nothing was found and what else to try.
 * @param {Visit} visit
 * @param {"text" | "sequences"} kind
 */
export function showNothing(visit, kind) {
  const { pattern, regex, ignore_case, mismatches, edits, glob, source } = visit.search;
  const hints = [
    kind === "text" && !ignore_case && "“Ignore case”",
    kind === "text" && !regex && /[*+?|[{^$\\]/.test(pattern) && "“Regular expression”",
    kind === "sequences" && !regex && !mismatches && !edits && "allowing mismatches",
    (glob || source) && "searching all documents",
  ].filter(Boolean);
  visit.root.replaceChildren(element("p", { class: "quiet" }, hints.length > 0 && `Try ${hints.join(", or ")}.`));
  visit.summarize("Nothing was found.", true);
}

/**
 * Counts the query's hits, and says so if there are none.
 * @param {Visit} visit
 * @param {"text" | "sequences"} kind
 * @returns {Promise<number>}
 */
export async function countHits(visit, kind) {
  const hits = (await visit.get("count", visit.search)).rows[0].count;
  if (hits === 0) showNothing(visit, kind);
  return hits;
}
