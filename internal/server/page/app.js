// Shows the view that the address asks for, and turns the form and links into addresses.

import { currentState, currentTexts, enter, searchParameters } from "./address.js";
import { assaysAsText, showAssays } from "./assays.js";
import { showAllDocuments, showDocuments } from "./documents.js";
import { byId, visible } from "./dom.js";
import { addressOfForm, field, fillForm, form, showIndexes, showViews } from "./form.js";
import { genesAsText, showGenes } from "./genes.js";
import { showHistory } from "./history.js";
import { handleKey } from "./keys.js";
import { showLines } from "./lines.js";
import { notePlace, returnTo } from "./place.js";
import { showHits, showOverview } from "./sequences.js";
import { showDocument } from "./viewer.js";
import { Visit } from "./visit.js";

/** @import { Index } from "./api.js" */
/** @typedef {"text" | "sequences" | "genes" | "assays"} Kind */
/**
 * @typedef {object} View
 * @property {string} name
 * @property {string} title
 * @property {Kind} kind says which options it has.
 * @property {(index: Index) => boolean} suits
 * @property {(visit: Visit) => Promise<void>} show
 * @property {{endpoint: string, hint: string, asText: (rows: any[]) => string}} [file] is set if it takes a file in place of a pattern.
 */

/** @param {Index} index */
const hasText = (index) => index.sequences < index.documents || index.documents === 0;
/** @param {Index} index */
const hasSequences = (index) => index.sequences > 0;

/** @type {View[]} */
const allViews = [
  { name: "lines", title: "Lines", kind: "text", suits: hasText, show: showLines },
  { name: "documents", title: "Documents", kind: "text", suits: hasText, show: showDocuments },
  { name: "variants", title: "Variants", kind: "sequences", suits: hasSequences, show: showOverview },
  { name: "hits", title: "Hits", kind: "sequences", suits: hasSequences, show: showHits },
  {
    name: "genes", title: "Genes", kind: "genes", suits: (index) => index.nucleotides, show: showGenes,
    file: { endpoint: "align", hint: "One sequence, or several as FASTA", asText: genesAsText },
  },
  {
    name: "assays", title: "Assays", kind: "assays", suits: (index) => index.nucleotides, show: showAssays,
    file: { endpoint: "pcr", hint: "The forward primer, the reverse primer and perhaps a probe, one on each line. Or a primer.bed, or a table", asText: assaysAsText },
  },
  { name: "history", title: "History", kind: "text", suits: (index) => index.history, show: showHistory },
];

/** @type {Visit | undefined} */
let current;
/** @type {View | undefined} */
let currentView;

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
    showViews(state, views, (currentView = view));
    field("text").value = visit.text = currentTexts()[view.name] ?? "";
    if (view.file && history.state?.texts) visit.warn("these sequences are too long for an address, so a copy of the address will lack them");
    document.title = visible([state.get("doc") ?? state.get("q"), index.name, "gidx"].filter(Boolean).join(" · "));
    Object.assign(visit, { index, limits });
    visit.search = searchParameters(state, view.kind, index.nucleotides);
    await (state.has("doc") ? showDocument : visit.search.pattern || view.file ? view.show : showAllDocuments)(visit);
  });
  return visit;
}

/**
 * @param {string} address
 * @param {HTMLElement} [from] is the link that was followed, to which Back returns.
 * @param {Record<string, string>} [texts]
 */
function go(address, from, texts = currentTexts()) {
  notePlace(from);
  const [wasOpen, opens] = [currentState().has("doc"), new URLSearchParams(address.split("#")[0]).has("doc")];
  if (wasOpen && !opens && from?.id === "back" && history.state?.fromList) return history.back();
  enter(address, texts, { replace: wasOpen && opens, fromList: opens && (!wasOpen || history.state?.fromList) });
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

function submit() {
  go(addressOfForm(), undefined, { ...currentTexts(), ...(currentView?.file && { [currentView.name]: field("text").value }) });
}

/** The server reads the file, whatever its encoding and compression, and the page then holds it as text. */
function upload() {
  const [file, kind, visit] = [field("file").files?.[0], currentView?.file, current];
  if (!file || !kind || !visit) return;
  const reading = new Visit(currentState(), submit);
  visit.leave();
  current = Object.assign(reading, { index: visit.index, limits: visit.limits });
  reading.run(async () => {
    field("text").value = kind.asText(await reading.read(kind.endpoint, file).finally(() => (field("file").value = "")));
    submit();
  });
}

async function showAgain() {
  const place = history.state;
  if ((await show()) === current) returnTo(place);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  submit();
});
form.addEventListener("change", ({ target }) => {
  if (target === field("file")) upload();
  else if (target instanceof Element && target.matches("select, [type=checkbox]")) submit();
});
document.addEventListener("click", followLink);
document.addEventListener("keydown", handleKey);
addEventListener("popstate", showAgain);
showAgain();
