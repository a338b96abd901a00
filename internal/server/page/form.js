// Keeps the search form and the tabs in step with the address.

import { addressWith, currentState, formKeys, narrowingKeys, widened } from "./address.js";
import { byId, documentNoun, element, nameOf, plural } from "./dom.js";

/** @import { Index } from "./api.js" */
/** @import { View } from "./app.js" */

export const form = /** @type {HTMLFormElement} */ (byId("search"));

/** @param {string} name */
export function field(name) {
  return /** @type {HTMLInputElement} */ (form.elements.namedItem(name));
}

/** Returns the address of the query in the form. What a link has narrowed holds only for the same documents and pattern. */
export function addressOfForm() {
  const [data, state] = [new FormData(form), currentState()];
  const changes = Object.fromEntries(formKeys.map((key) => [key, String(data.get(key) ?? "")]));
  changes.index ||= state.get("index") ?? ""; // the list may not have loaded yet
  const kept = changes.index === shownIndex && changes.in === (state.get("in") ?? "") ? { sample: state.get("sample") ?? "", name: state.get("name") ?? "" } : {};
  return addressWith({ ...widened(), ...kept, ...changes });
}

let shownIndex = "";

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
  field("index").value = shownIndex = index?.name ?? "";
  if (!index) return;
  const units = ["bytes", "kB", "MB", "GB", "TB"];
  const power = Math.min(Math.floor(Math.log10(Math.max(index.text_bytes, 1)) / 3), units.length - 1);
  const size = Number((index.text_bytes / 1000 ** power).toPrecision(3));
  const counts = index.sequences === 0 ? [] : [plural(index.samples, "sample")];
  if (index.sequences === 0 || index.samples !== index.documents) counts.push(plural(index.documents, documentNoun(index)));
  byId("about").textContent = [...counts, `${size} ${units[power]}`].join(" · ");
}

/**
 * Shows the tabs, and the options that suit the current view.
 * @param {URLSearchParams} state
 * @param {View[]} views
 * @param {View} current
 */
export function showViews(state, views, current) {
  for (const label of form.querySelectorAll("label")) label.hidden = !(label.dataset.kind ?? current.kind).includes(current.kind);
  field("q").hidden = Boolean(current.file);
  field("text").hidden = !current.file;
  field("text").placeholder = current.file?.hint ?? "";
  field("q").placeholder = current.kind === "sequences" ? "A primer, a probe or any other sequence" : "Any text";
  const tabs = views.map((view) => {
    const tab = element("a", { href: addressWith({ ...widened(), sample: state.get("sample") ?? "", name: state.get("name") ?? "", view: view.name }) }, view.title);
    if (view === current) tab.ariaCurrent = "page";
    return tab;
  });
  for (const [key, title] of Object.entries(narrowingKeys)) {
    const only = state.get(key);
    if (only) tabs.push(element("a", { href: addressWith({ [key]: "", ...(key === "gene" && { allele: "" }), ...(key === "assay" && { result: "", change: "" }) }), class: "chip", title: "Show all again" }, `${title} `, nameOf(only), " ✕"));
  }
  byId("tabs").replaceChildren(...tabs);
}
