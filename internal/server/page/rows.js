// Turns a stretch of a document's bytes into numbered rows, with one range marked.

import { element, number, textLine } from "./dom.js";

/** @typedef {{start: number, end: number}} Range */

export const basesPerRow = 100;
const basesPerBlock = 10;
const lineFeed = 10;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/**
 * Returns the range of bytes that is left when each end has moved inwards by up to
 * some slack: to a line's end, or in a long line to a letter's.
 * @param {Uint8Array} bytes
 * @param {number} startSlack
 * @param {number} endSlack
 */
export function wholeLines(bytes, startSlack, endSlack) {
  /** @param {number} at */
  const isInLetter = (at) => (bytes[at] & 0xc0) === 0x80;
  let start = bytes.subarray(0, startSlack).indexOf(lineFeed) + 1;
  if (start === 0 && startSlack > 0) {
    while (start < 3 && isInLetter(start)) start++;
  }
  let end = bytes.length;
  if (endSlack > 0) {
    end = bytes.lastIndexOf(lineFeed) + 1;
    if (end < bytes.length - endSlack) {
      for (end = bytes.length - 1; end > bytes.length - 4 && isInLetter(end); ) end--;
    }
  }
  return [start, end];
}

/**
 * Returns the text before, within and after the target.
 * @param {Uint8Array} bytes
 * @param {number} offset is where bytes start in the document.
 * @param {Range} target
 */
function cutAround(bytes, offset, target) {
  const [start, end] = [Math.max(target.start - offset, 0), Math.min(target.end - offset, bytes.length)];
  const parts = start < end ? [bytes.subarray(0, start), bytes.subarray(start, end), bytes.subarray(end)] : [bytes];
  return parts.map((part) => decoder.decode(part));
}

/**
 * @param {Uint8Array} bytes
 * @param {number} offset
 * @param {number} firstLine
 * @param {Range} target
 */
export function textRows(bytes, offset, firstLine, target) {
  const rows = [];
  for (let start = 0; start < bytes.length; ) {
    const feed = bytes.indexOf(lineFeed, start);
    const end = feed < 0 ? bytes.length : feed;
    const row = textLine(element("span", {}, String(firstLine + rows.length)), cutAround(bytes.subarray(start, end), offset + start, target));
    row.classList.toggle("target", offset + start <= target.start && target.start <= offset + end);
    rows.push(row);
    start = end + 1;
  }
  return rows;
}

/**
 * Each row is numbered by its first base, from 1.
 * @param {Uint8Array} bytes
 * @param {number} offset
 * @param {Range} target
 */
export function sequenceRows(bytes, offset, target) {
  const rows = [];
  for (let start = 0; start < bytes.length; start += basesPerRow) {
    const row = textLine(element("span", {}, number(offset + start + 1)), []);
    for (let at = start; at < Math.min(start + basesPerRow, bytes.length); at += basesPerBlock) {
      const [before, marked, after] = cutAround(bytes.subarray(at, at + basesPerBlock), offset + at, target);
      row.lastElementChild?.append(element("span", { class: "block" }, before, marked && element("mark", {}, marked), after));
    }
    rows.push(row);
  }
  return rows;
}
