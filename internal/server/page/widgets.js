// The parts that several views share: paged lists, tables and headings.

import { rowsOpen } from "./address.js";
import { element, number } from "./dom.js";
import { tableDownload } from "./downloads.js";

/** @import { Page } from "./api.js" */
/** @import { Child } from "./dom.js" */
/** @import { Visit } from "./visit.js" */

/**
 * Shows the first rows of an answer, or as many as the address says, and adds a button for more to parent.
 * @template Row
 * @param {Visit} visit
 * @param {HTMLElement} parent
 * @param {string} list is its name in the address.
 * @param {(limit: number, cursor?: string) => Promise<Page<Row>>} getPage
 * @param {number} first is the number of rows to start with.
 * @param {(row: Row) => void} add
 * @returns {Promise<Page<Row>>} the last page that was needed for that.
 */
export async function showPaged(visit, parent, list, getPage, first, add) {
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
      for (let wanted = shown === 0 ? Math.max(first, rowsOpen(list)) : Math.min(Math.max(shown, 50), 1000); ; ) {
        const page = await getPage(wanted, cursor);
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
      rowsOpen(list, shown);
      /** @type {HTMLElement | undefined} */ (parent.querySelectorAll(".result")[before])?.focus();
    });
  };
  return load();
}

/**
 * A column shows its cell, or else its text, and is downloaded if it has a text. On a narrow screen
 * a minor column is left out. A wide one takes the room that is left.
 * @template Row
 * @typedef {{title: string, numeric?: boolean, minor?: boolean, wide?: boolean, text?: (row: Row) => string | number, cell?: (row: Row) => Child}} Column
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
  const style = (column) => ({ class: [column.numeric && "numeric", column.minor && "minor", column.wide && "wide"].filter(Boolean).join(" ") });
  const head = element("tr", {}, ...columns.map((column) => element("th", { scope: "col", ...style(column) }, column.title)));
  const body = element("tbody");
  const frame = element("div", { class: "scrolls", hidden: "" }, element("table", {}, element("thead", {}, head), body));
  parent.append(frame);
  /** @type {(column: Column<Row>, row: Row) => Child} */
  const content = (column, row) => (column.cell ? column.cell(row) : column.text?.(row).toLocaleString("en"));
  return (row) => {
    frame.hidden = false;
    body.append(element("tr", {}, ...columns.map((column) => element("td", style(column), content(column, row)))));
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
 * Adds a section with a paged table of rows that the page holds, and their download.
 * @template Row
 * @param {Visit} visit
 * @param {string} list
 * @param {string} title
 * @param {Row[]} rows
 * @param {Column<Row>[]} columns
 * @param {Child[]} downloads
 */
export function addList(visit, list, title, rows, columns, ...downloads) {
  const saved = columns.filter((column) => column.text);
  const whole = () => [saved.map((column) => column.title), ...rows.map((row) => saved.map((column) => column.text?.(row) ?? ""))];
  const added = addSection(visit.root, title, rows.length > 0 && tableDownload(visit, list, whole), ...downloads);
  added.heading.append(element("span", { class: "quiet" }, ` · ${rows.length > 0 ? number(rows.length) : "none"}`));
  /** @type {(limit: number, cursor?: string) => Promise<Page<Row>>} */
  const getPage = async (limit, cursor = "0") => {
    const end = Number(cursor) + limit;
    return { rows: rows.slice(Number(cursor), end), total: rows.length, next: end < rows.length ? String(end) : undefined };
  };
  showPaged(visit, added.section, list, getPage, columns.some((column) => column.wide) ? 100 : 15, addTable(added.section, columns));
  return added;
}

/** @param {number} fraction */
export function share(fraction) {
  const bar = element("span");
  bar.style.width = `${100 * fraction}%`;
  const percent = fraction < 0.001 ? "< 0.1" : fraction > 0.999 && fraction < 1 ? "> 99.9" : (100 * fraction).toFixed(1);
  return element("span", {}, `${percent} %`, element("span", { class: "share" }, bar));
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
 * Says that nothing was found and what else to try.
 * @param {Visit} visit
 * @param {"text" | "sequences"} kind
 */
export function showNothing(visit, kind) {
  const { pattern, regex, ignore_case, mismatches, edits, only, sample, name } = visit.search;
  const hints = [
    kind === "text" && !ignore_case && "“Ignore case”",
    kind === "text" && !regex && /[*+?|[{^$\\]/.test(pattern) && "“Regular expression”",
    kind === "sequences" && !regex && !mismatches && !edits && "allowing mismatches",
    (only || sample || name) && "searching all documents",
  ].filter(Boolean);
  visit.root.prepend(element("p", { class: "quiet" }, hints.length > 0 && `Try ${hints.join(", or ")}.`));
  visit.summarize("Nothing was found.", true);
}
