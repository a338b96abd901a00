// Draws bars above and below an axis, and strips of shades.

import { element, number, svgElement, visible } from "./dom.js";

/** @typedef {{up: number, down: number, title: string}} Bar */

/**
 * @param {Bar[]} bars
 * @param {{at: number, label: string}[]} ticks lie from 0 to 1 along the axis.
 * @param {string} caption
 * @param {[string, string]} [legend] names the two kinds of bar.
 */
export function barChart(bars, ticks, caption, legend) {
  const height = 100;
  const top = Math.max(0, ...bars.map((bar) => bar.up));
  const bottom = Math.max(0, ...bars.map((bar) => bar.down));
  const scale = (height - 4) / Math.max(top + bottom, 1);
  // Bars hang below the axis only beside others that stand on it.
  const twoSided = top > 0 && bottom > 0;
  const axis = twoSided ? 2 + top * scale : height;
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
      bar.down > 0 && svgElement("rect", { class: "down", x: x + 0.08, y: twoSided ? axis : axis - size(bar.down), width: 0.84, height: size(bar.down) })));
  const line = twoSided && svgElement("line", { x1: 0, x2: bars.length, y1: axis, y2: axis });
  const view = { viewBox: `0 0 ${bars.length} ${height}`, preserveAspectRatio: "none", role: "img", "aria-label": caption };
  return element("figure", { class: "chart" },
    element("div", { class: "heights" }, element("span", {}, number(top || bottom)), element("span", {}, number(twoSided ? bottom : 0))),
    svgElement("svg", view, ...groups, line),
    element("div", { class: "ticks" }, ...ticks.map(tickLabel)),
    element("figcaption", {}, caption,
      legend && top > 0 && element("span", { class: "key" }, legend[0]),
      legend && bottom > 0 && element("span", { class: "key second" }, legend[1])));
}

/** @param {{at: number, label: string}} tick */
function tickLabel({ at, label }) {
  const span = element("span", {}, label);
  span.style.left = `${100 * at}%`;
  return span;
}

/**
 * Returns up to six round whole numbers in a range, not too near its end for a label.
 * @param {number} from
 * @param {number} to
 */
export function roundValues(from, to) {
  const least = Math.max((to - from) / 6, 1);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const values = [];
  for (let value = Math.ceil(from / step) * step; value <= to - (to - from) / 16; value += step) values.push(value);
  return values;
}

/**
 * Returns a picture of many values from 0 to 1 side by side, as shades of one colour.
 * @param {number[]} shades
 * @param {(at: number) => string} describe says what the value at a place is, when it is pointed at.
 */
export function strip(shades, describe) {
  const canvas = element("canvas", { class: "strip", width: String(Math.min(shades.length, 4096)), height: "1" });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const width = canvas.width / shades.length;
  context.fillStyle = getComputedStyle(document.body).getPropertyValue("--accent");
  context.globalCompositeOperation = "lighter"; // so that values which share a pixel add up
  shades.forEach((shade, at) => {
    context.globalAlpha = shade;
    if (shade > 0) context.fillRect(at * width, 0, width, 1);
  });
  canvas.onpointermove = ({ offsetX }) => {
    canvas.title = visible(describe(Math.min(Math.max(Math.floor((offsetX / canvas.clientWidth) * shades.length), 0), shades.length - 1)));
  };
  return canvas;
}
