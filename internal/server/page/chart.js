// Draws bars above and below an axis.

import { element, number, svgElement } from "./dom.js";

/** @typedef {{up: number, down: number, title: string}} Bar */

/**
 * @param {Bar[]} bars
 * @param {string[]} ticks are spread evenly along the axis, from end to end.
 * @param {string} caption
 */
export function barChart(bars, ticks, caption) {
  const height = 100;
  const top = Math.max(0, ...bars.map((bar) => bar.up));
  const bottom = Math.max(0, ...bars.map((bar) => bar.down));
  const scale = (height - 4) / Math.max(top + bottom, 1);
  const axis = 2 + top * scale;
  /**
   * A bar is never so low that it cannot be seen.
   * @param {number} value
   */
  const size = (value) => (value > 0 ? Math.max(value * scale, 2) : 0);
  const groups = bars.map((bar, x) =>
    svgElement("g", {},
      svgElement("title", {}, bar.title),
      svgElement("rect", { class: "zone", x, y: 0, width: 1, height }),
      bar.up > 0 && svgElement("rect", { class: "up", x: x + 0.08, y: axis - size(bar.up), width: 0.84, height: size(bar.up) }),
      bar.down > 0 && svgElement("rect", { class: "down", x: x + 0.08, y: axis, width: 0.84, height: size(bar.down) })));
  const line = top > 0 && bottom > 0 && svgElement("line", { x1: 0, x2: bars.length, y1: axis, y2: axis });
  const view = { viewBox: `0 0 ${bars.length} ${height}`, preserveAspectRatio: "none", role: "img", "aria-label": caption };
  return element("figure", { class: "chart" },
    element("div", { class: "heights" }, element("span", {}, number(top)), element("span", {}, number(bottom))),
    svgElement("svg", view, ...groups, line),
    element("div", { class: "ticks" }, ...ticks.map((tick) => element("span", {}, tick))),
    element("figcaption", {}, caption));
}

/**
 * Returns the values at the five ticks of an axis.
 * @param {number} from
 * @param {number} to
 */
export function tickValues(from, to) {
  return [0, 1, 2, 3, 4].map((i) => Math.round(from + ((to - from) * i) / 4));
}
