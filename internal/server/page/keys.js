// The keyboard's shortcuts. All else is reached with Tab and Enter.

import { field } from "./form.js";

/** @param {KeyboardEvent} event */
export function handleKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  const box = field(field("q").hidden ? "text" : "q");
  const typing = event.target instanceof Element && event.target.matches("input:not([type=checkbox]), select, textarea");
  const onResult = event.target instanceof Element && event.target.matches(".result");
  if (event.key === "/" && !typing) {
    box.focus();
    box.select();
  } else if ((event.key === "j" && !typing) || (event.key === "ArrowDown" && (onResult || event.target === field("q")))) {
    moveFocus(1);
  } else if ((event.key === "k" && !typing) || (event.key === "ArrowUp" && onResult)) {
    moveFocus(-1);
  } else {
    return;
  }
  event.preventDefault();
}

/** @param {number} step */
function moveFocus(step) {
  const results = /** @type {HTMLElement[]} */ ([...document.querySelectorAll(".result")]);
  const next = results.findIndex((result) => result === document.activeElement) + step;
  (next < 0 ? field("q") : results[next])?.focus();
}
