// The view of a git history: when a pattern came and went.

import { addressWith, spelled } from "./address.js";
import { barChart, roundValues } from "./chart.js";
import { element, nameOf, number, plural } from "./dom.js";
import { downloadLink } from "./downloads.js";
import { addSection, addTable, resultLink, showNothing, showPaged } from "./widgets.js";

/** @import { Page } from "./api.js" */
/** @import { Visit } from "./visit.js" */
/** @import { Column } from "./widgets.js" */
/** @typedef {{commit: string, date: string, path: string, before: number, after: number, document: string, document_base64?: string}} Change */

const day = 24 * 60 * 60 * 1000;
const year = 365.2425 * day;

/** @param {Visit} visit */
export async function showHistory(visit) {
  const changes = await allChanges(visit);
  if (changes.length === 0) return showNothing(visit, "text");
  const times = changes.map((change) => Date.parse(change.date));
  const first = times.reduce((a, b) => Math.min(a, b));
  const last = times.reduce((a, b) => Math.max(a, b));
  const commits = new Set(changes.map((change) => change.commit)).size;
  const [start, end] = [first, last].map((time) => changes[times.indexOf(time)].date.slice(0, 10));
  visit.summarize(`Added or removed by ${plural(commits, "commit")}, ${start === end ? `on ${start}` : `from ${start} to ${end}`}`);
  addSection(visit.root, "When it came and went").section.append(timeline(changes, first, last));

  const { section } = addSection(visit.root, "Changes, oldest first", downloadLink(visit, "log", visit.search, "tsv"));
  /** @type {Column<Change>[]} */
  const columns = [
    { title: "Date", cell: (row) => element("time", { datetime: row.date, title: row.date }, row.date.slice(0, 10)) },
    { title: "Commit", minor: true, cell: (row) => element("span", { class: "code", title: row.commit }, row.commit.slice(0, 10)) },
    { title: "File", cell: (row) => resultLink(addressWith({ doc: spelled(row.document, row.document_base64), find: "1" }), nameOf(row.path)) },
    { title: "Change", cell: describe },
    { title: "Hits", numeric: true, cell: (row) => `${number(row.before)} → ${number(row.after)}` },
  ];
  await showPaged(visit, section, "changes", visit.pages("log", visit.search), 100, addTable(section, columns));
}

/** @param {Visit} visit */
async function allChanges(visit) {
  /** @type {Change[][]} */
  const pages = [];
  /** @type {string | undefined} */
  let cursor;
  do {
    /** @type {Page<Change>} */
    const page = await visit.get("log", { ...visit.search, limit: visit.limits.page_rows, cursor });
    pages.push(page.rows);
    cursor = page.next;
  } while (cursor);
  return pages.flat();
}

/** @param {Change} change */
function describe({ before, after }) {
  const word = before === 0 ? "came" : after === 0 ? "went" : `${number(Math.abs(after - before))} ${after > before ? "more" : "fewer"}`;
  return element("span", { class: after > before ? "rising" : "falling" }, word);
}

/**
 * @param {Change[]} changes
 * @param {number} first is the time of the earliest, and last that of the latest.
 * @param {number} last
 */
function timeline(changes, first, last) {
  const count = 100;
  const margin = Math.max((last - first) / count, 15 * day);
  const [from, to] = [first - margin, last + margin];
  const width = (to - from) / count;
  const sums = Array.from({ length: count }, () => ({ up: 0, down: 0 }));
  for (const { date, before, after } of changes) {
    const sum = sums[Math.floor((Date.parse(date) - from) / width)];
    sum[after > before ? "up" : "down"] += Math.abs(after - before);
  }
  const bars = sums.map((sum, i) => ({ ...sum, title: `From ${dateOf(from + i * width)}: ${number(sum.up)} added, ${number(sum.down)} removed` }));
  return barChart(bars, timeTicks(from, to), "Hits by the date of their commit", ["added", "removed"]);
}

/** @param {number} time */
function dateOf(time) {
  return new Date(time).toISOString().slice(0, 10);
}

/**
 * Returns ticks at the starts of years, or in a shorter span at three dates.
 * @param {number} from
 * @param {number} to
 */
function timeTicks(from, to) {
  if (to - from < 3 * year) return [0.15, 0.5, 0.85].map((at) => ({ at, label: dateOf(from + at * (to - from)) }));
  const years = roundValues(1970 + from / year, 1970 + to / year);
  return years.map((value) => ({ at: (Date.UTC(value, 0) - from) / (to - from), label: String(value) }));
}
