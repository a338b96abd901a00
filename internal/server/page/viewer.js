// Shows a document at some place. It reads only a stretch around that place, and more
// on request, so the document may have any size.

import { addressOfPlace, addressWith } from "./address.js";
import { element, nameOf, number, plural } from "./dom.js";
import { basesPerRow, sequenceRows, textRows, wholeLines } from "./rows.js";

/** @import { Visit } from "./visit.js" */
/** @typedef {{document: string, document_base64?: string, length: number, offset: number, sequence: boolean, header?: string}} Described */

/** @param {Visit} visit */
export async function showDocument(visit) {
  const name = visit.state.get("doc") ?? "";
  /** @type {Described} */
  const described = await visit.get("document", { document: name, line: visit.state.get("line") ?? undefined });
  const { length, sequence } = described;
  const wanted = await targetOf(visit, described);
  const at = Math.min(Math.max(wanted.start, 0), Math.max(length - 1, 0));
  const target = { start: wanted.start < 0 ? -1 : at, end: wanted.end };
  const stretch = sequence ? 40 * basesPerRow : 16 << 10;

  /**
   * Returns the rows of a range. An end that is loose moves inwards to a line's end.
   * @param {number} from
   * @param {number} to
   * @param {{start?: number, end?: number}} loose says how far each end may move.
   */
  async function read(from, to, loose) {
    const raw = await readBytes(visit, name, from, to - from);
    if (sequence) return { from, to, rows: sequenceRows(raw, from, target) };
    const [start, end] = wholeLines(raw, from > 0 ? loose.start ?? 0 : 0, to < length ? loose.end ?? 0 : 0);
    const { line } = await visit.get("document", { document: name, offset: from + start });
    return { from: from + start, to: from + end, rows: textRows(raw.subarray(start, end), from + start, line, target) };
  }

  const middle = sequence ? at - (at % basesPerRow) : at;
  const slack = stretch / 4;
  const shown = await read(Math.max(middle - stretch / 2, 0), Math.min(middle + stretch, length), { start: slack, end: slack });
  const text = element("div", { class: "file" }, ...shown.rows);
  const earlier = extender(visit, "Show earlier", () => shown.from > 0, async () => {
    const part = await read(Math.max(shown.from - stretch, 0), shown.from, { start: slack });
    const anchor = /** @type {Element} */ (text.firstElementChild);
    const before = anchor.getBoundingClientRect().top;
    text.prepend(...part.rows);
    scrollBy(0, anchor.getBoundingClientRect().top - before);
    shown.from = part.from;
  });
  const later = extender(visit, "Show later", () => shown.to < length, async () => {
    const part = await read(shown.to, Math.min(shown.to + stretch, length), { end: slack });
    text.append(...part.rows);
    shown.to = part.to;
  });
  visit.root.append(element("section", { class: "viewer" }, toolbar(visit, described, name), earlier, text, later));
  const place = sequence && target.end > at + 1 && `marked: ${number(at + 1)}–${number(target.end)}, on the ${wanted.reverse ? "reverse strand, so the pattern is its reverse complement" : "forward strand"}`;
  visit.summarize([described.header, plural(length, sequence ? "base" : "byte"), place].filter(Boolean).join(" · "));
  (text.querySelector("mark") ?? text.querySelector(".target"))?.scrollIntoView({ block: "center" });
}

/**
 * Returns what the address asks to be marked: a range, a line or the first hit. Its start is -1 if there is none.
 * @param {Visit} visit
 * @param {Described} described
 */
async function targetOf(visit, described) {
  const { state } = visit;
  if (state.has("find") && visit.search.pattern) {
    const [hit] = (await visit.get("locate", { ...visit.search, only: undefined, sample: undefined, name: state.get("doc") ?? "", limit: 1 })).rows;
    if (hit) return { start: hit.start, end: hit.end, reverse: hit.strand === "-" };
  }
  const start = state.has("line") ? described.offset : state.has("at") ? Math.trunc(Number(state.get("at"))) || 0 : -1;
  return { start, end: Number(state.get("end")) || 0, reverse: state.has("strand") };
}

/**
 * @param {Visit} visit
 * @param {string} name
 * @param {number} offset
 * @param {number} length
 */
async function readBytes(visit, name, offset, length) {
  const [row] = (await visit.get("extract", { document: name, offset, length })).rows;
  if (row?.text_base64) return Uint8Array.from(atob(row.text_base64), (byte) => byte.charCodeAt(0));
  return new TextEncoder().encode(row?.text ?? "");
}

/**
 * Returns a button that shows more text, as long as there is any.
 * @param {Visit} visit
 * @param {string} label
 * @param {() => boolean} hasMore
 * @param {() => Promise<void>} extend
 */
function extender(visit, label, hasMore, extend) {
  const button = element("button", { class: "more" }, label);
  button.hidden = !hasMore();
  let loading = false;
  button.onclick = async () => {
    if (loading) return;
    loading = true;
    await visit.run(extend);
    loading = false;
    button.hidden = !hasMore();
  };
  return button;
}

/**
 * @param {Visit} visit
 * @param {Described} described
 * @param {string} name
 */
function toolbar(visit, described, name) {
  const most = Math.max(described.length, 1);
  const input = element("input", { type: "number", min: "1", max: String(most), required: "" });
  const link = element("a", { hidden: "" });
  const goTo = element("form", {}, element("label", {}, described.sequence ? "Go to base " : "Go to line ", input), link);
  goTo.onsubmit = (event) => {
    event.preventDefault();
    link.href = described.sequence ? addressOfPlace(described, input.valueAsNumber - 1, input.valueAsNumber) : addressWith({ doc: name, line: input.value });
    link.click();
  };
  const download = element("a", { href: visit.address("extract", { document: name, format: "txt" }), download: "" }, described.sequence ? "↓ FASTA" : "↓ Text");
  return element("div", { class: "bar" },
    element("a", { href: addressWith({}), id: "back" }, "← Back"),
    element("h2", {}, nameOf(described.document)),
    element("span", { class: "downloads" }, goTo, download));
}
