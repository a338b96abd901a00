// Keeps the reader's place in a page, for Back and for a reload.

import { remember } from "./address.js";

history.scrollRestoration = "manual"; // the browser would scroll before the rows are there

/**
 * @param {HTMLElement} [link] is the one that is followed.
 */
export function notePlace(link) {
  if (document.body.dataset.state === "busy" && !link) return; // the page may still be short
  remember({ scroll: scrollY, ...(link && { link: link.getAttribute("href") ?? "" }) });
}

/** @param {{scroll?: number, link?: string} | null} place */
export function returnTo(place) {
  [...document.querySelectorAll("a")].find((link) => link.getAttribute("href") === place?.link)?.focus({ preventScroll: true });
  if (place?.scroll !== undefined) scrollTo(0, place.scroll);
}

let timer = 0;
addEventListener("scroll", () => {
  clearTimeout(timer);
  timer = setTimeout(notePlace, 150);
});
