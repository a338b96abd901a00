// Keeps the search form and the tabs in step with the address.

import { addressWith, currentState, formKeys } from "./address.js";
import { byId, documentNoun, element, nameOf, plural } from "./dom.js";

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
  data.set("index", currentState().get("index") ?? field("index").value); // the list may not have loaded yet
  return addressWith(Object.fromEntries(formKeys.map((key) => [key, String(data.get(key) ?? "")])));
}

/** @param {URLSearchParams} state */
export function fillForm(state) {
  for (const key of formKeys.filter((key) => key !== "index")) {
    if (field(key).type === "checkbox") field(key).checked = state.has(key);
    else field(key).value = state.get(key) ?? "";
  }
  field("allow").disabled = field("literal").disabled = state.has("regex");
}

/**
 * @param {Index[]} indexes
 * @param {Index | undefined} index is the chosen one.
 */
export function showIndexes(indexes, index) {
  field("index").replaceChildren(...indexes.map(({ name }) => element("option", { value: name }, name)));
  field("index").value = index?.name ?? "";
  if (!index) return;
  const units = ["bytes", "kB", "MB", "GB", "TB"];
  const power = Math.min(Math.floor(Math.log10(Math.max(index.text_bytes, 1)) / 3), units.length - 1);
  const size = Number((index.text_bytes / 1000 ** power).toPrecision(3));
  byId("about").textContent = `${plural(index.documents, documentNoun(index))} · ${size} ${units[power]}`;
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
  for (const key of ["source", "name"]) {
    const only = state.get(key);
    if (only) tabs.push(element("a", { href: addressWith({ [key]: "" }), class: "filter", title: "Search all again" }, "Only in ", nameOf(only), " ✕"));
  }
  byId("tabs").replaceChildren(...tabs);
}
