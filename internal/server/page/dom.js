// Builds elements. Strings only ever become text nodes and attribute values.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
export function svgElement(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {Element} Made
 * @param {Made} made
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
function fill(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  for (const child of children) {
    if (child) made.append(typeof child === "string" ? visible(child) : child);
  }
  return made;
}

/**
 * Replaces the characters that would hide themselves or reorder their neighbours.
 * @param {string} text
 */
export function visible(text) {
  return text.replace(/(?!\t)[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x20 ? String.fromCharCode(0x2400 + code) : `<U+${code.toString(16).toUpperCase().padStart(4, "0")}>`;
  });
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Returns a document's name, in which a commit's id is cut short as git does.
 * @param {string} name
 */
export function nameOf(name) {
  return element("span", { class: "name", title: visible(name) }, name.replace(/^([0-9a-f]{10})[0-9a-f]{30,54}:/, "$1:"));
}

/** @param {number} value */
export function number(value) {
  return value.toLocaleString("en");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function plural(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {import("./api.js").Index} index */
export function documentNoun(index) {
  if (index.sequences > 0 && index.sequences === index.documents) return "sequence";
  return index.history ? "version" : "document";
}

/**
 * Returns a line of text beside its number. The parts at odd places are marked.
 * @param {HTMLElement} label
 * @param {string[]} parts
 */
export function textLine(label, parts) {
  const last = parts.length - 1;
  const shown = parts.map((part, i) => (i % 2 ? element("mark", {}, part) : i === last ? part.replace(/\r$/, "") : part));
  label.classList.add("number");
  return element("div", { class: "line" }, label, element("span", { class: "text" }, ...shown));
}
