// Shows the view that the address asks for, and turns the form and links into addresses.

import { currentState, searchParameters } from "./address.js";
import { showAllDocuments, showDocuments } from "./documents.js";
import { byId, visible } from "./dom.js";
import { addressOfForm, field, fillForm, form, showIndexes, showViews } from "./form.js";
import { showHistory } from "./history.js";
import { handleKey } from "./keys.js";
import { showLines } from "./lines.js";
import { selectionParameters } from "./selection.js";
import { showHits, showOverview } from "./sequences.js";
import { showDocument } from "./viewer.js";
import { Visit } from "./visit.js";

/** @import { Index } from "./api.js" */
/**
 * @typedef {object} View
 * @property {string} name
 * @property {string} title
 * @property {"text" | "sequences"} kind says which options it has.
 * @property {(index: Index) => boolean} suits
 * @property {(visit: Visit) => Promise<void>} show
 */

/** @param {Index} index */
const hasText = (index) => index.sequences < index.documents || index.documents === 0;
/** @param {Index} index */
const hasSequences = (index) => index.sequences > 0;

/** @type {View[]} */
const allViews = [
  { name: "lines", title: "Lines", kind: "text", suits: hasText, show: showLines },
  { name: "documents", title: "Documents", kind: "text", suits: hasText, show: showDocuments },
  { name: "variants", title: "Variants and samples", kind: "sequences", suits: hasSequences, show: showOverview },
  { name: "hits", title: "Hits", kind: "sequences", suits: hasSequences, show: showHits },
  { name: "history", title: "History", kind: "text", suits: (index) => index.history, show: showHistory },
];

/** @type {Visit | undefined} */
let current;

async function show() {
  current?.leave();
  const state = currentState();
  const visit = (current = new Visit(state, show));
  fillForm(state);
  await visit.run(async () => {
    // The list is asked for each time, since an index may have grown.
    const { indexes, limits } = await visit.describeServer();
    const index = indexes.find(({ name }) => name === (state.get("index") ?? name));
    showIndexes(indexes, index);
    if (!index) throw new Error(`this server has no index named “${state.get("index")}”`);
    if (index.stale) visit.warn("the index's file cannot be opened any more, so these results are from an earlier one");
    const views = allViews.filter((view) => view.suits(index));
    const view = views.find(({ name }) => name === state.get("view")) ?? views[0];
    showViews(state, views, view);
    document.title = visible([state.get("doc") ?? state.get("q"), index.name, "gidx"].filter(Boolean).join(" · "));
    Object.assign(visit, { index, limits });
    if (state.has("doc")) return showDocument(visit);
    visit.search = { ...searchParameters(state, view.kind), ...(await selectionParameters(visit)) };
    await (visit.search.pattern ? view.show : showAllDocuments)(visit);
  });
  return visit;
}

/**
 * @param {string} address
 * @param {HTMLElement} [from] is the link that was followed, to which Back returns.
 */
function go(address, from) {
  history.replaceState({ link: from?.getAttribute("href") }, "");
  if (address !== location.search) history.pushState(null, "", address);
  show();
}

/** @param {MouseEvent} event */
function followLink(event) {
  const link = event.target instanceof Element ? event.target.closest("a") : null;
  const address = link?.getAttribute("href");
  if (!link || !address?.startsWith("?") || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  go(address, link);
  byId("results").focus({ preventScroll: true });
}

async function returnToPlace() {
  const visit = await show();
  const links = [...visit.root.querySelectorAll("a")];
  links.find((link) => link.getAttribute("href") === history.state?.link)?.focus();
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  go(addressOfForm());
});
form.addEventListener("change", ({ target }) => {
  if (target === field("index")) go(addressOfForm(false));
  else if (target !== field("q") && target !== field("in")) go(addressOfForm());
});
document.addEventListener("click", followLink);
document.addEventListener("keydown", handleKey);
addEventListener("popstate", returnToPlace);
show();
