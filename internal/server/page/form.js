// Keeps the search form and the tabs in step with the address.

import { addressWith, formKeys } from "./address.js";
import { byId, element, nameOf, plural } from "./dom.js";

/** @import { Index } from "./api.js" */
/** @import { View } from "./app.js" */

export const form = /** @type {HTMLFormElement} */ (byId("search"));

/** @param {string} name */
export function field(name) {
  return /** @type {HTMLInputElement} */ (form.elements.namedItem(name));
}

/** Returns the address of the query in the form. Another index starts afresh. */
export function addressOfForm(sameIndex = true) {
  if (!sameIndex) return `?${new URLSearchParams({ index: field("index").value })}`;
  const data = new FormData(form);
  return addressWith(Object.fromEntries(formKeys.map((key) => [key, String(data.get(key) ?? "")])));
}

/** @param {URLSearchParams} state */
export function fillForm(state) {
  for (const key of formKeys.filter((key) => key !== "index")) {
    if (field(key).type === "checkbox") field(key).checked = state.has(key);
    else field(key).value = state.get(key) ?? "";
  }
  field("allow").disabled = field("degenerate").disabled = state.has("regex");
}

/**
 * @param {Index[]} indexes
 * @param {Index | undefined} index is the chosen one.
 */
export function showIndexes(indexes, index) {
  field("index").replaceChildren(...indexes.map(({ name }) => element("option", { value: name }, name)));
  field("index").value = index?.name ?? "";
  if (!index) return;
  const noun = index.sequences === index.documents ? "sequence" : index.history ? "version" : "document";
  const size = index.text_bytes.toLocaleString("en", { notation: "compact", style: "unit", unit: "byte", unitDisplay: "narrow" }).replace("BB", "GB");
  byId("about").textContent = `${plural(index.documents, noun)} · ${size}`;
}

/**
 * Shows the tabs, and the options that suit the current view.
 * @param {URLSearchParams} state
 * @param {View[]} views
 * @param {View} current
 */
export function showViews(state, views, current) {
  for (const label of form.querySelectorAll("label")) label.hidden = (label.dataset.kind ?? current.kind) !== current.kind;
  field("q").placeholder = current.kind === "sequences" ? "A primer, a probe or any other sequence" : "Any text";
  const tabs = views.map((view) => {
    const tab = element("a", { href: addressWith({ view: view.name }) }, view.title);
    if (view === current) tab.ariaCurrent = "page";
    return tab;
  });
  const source = state.get("source");
  if (source) {
    tabs.push(element("a", { href: addressWith({ source: "" }), class: "glob", title: "Search all samples again" }, "Only in ", nameOf(source), " ✕"));
  }
  byId("tabs").replaceChildren(...tabs);
}
