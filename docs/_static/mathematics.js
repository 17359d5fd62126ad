// Renders each formula with the local KaTeX, and fits each display to the page.
"use strict";
document.addEventListener("DOMContentLoaded", () => {
  const macros = { "\\R": "\\mathbb{R}", "\\Fi": "\\mathring{F}" };
  for (const element of document.querySelectorAll(".tex")) {
    const displayMode = element.tagName === "DIV";
    katex.render(element.textContent, element, { displayMode, macros, throwOnError: false });
  }

  // Takes the largest size down to `smallest` at which the display fits, and says whether there is one.
  function shrink(display, smallest) {
    for (let percent = 100; percent >= smallest; percent -= 4) {
      display.style.fontSize = `${percent}%`;
      if (display.scrollWidth <= display.clientWidth) return true;
    }
    return false;
  }

  // A slightly smaller formula reads better than a broken one.
  function fit() {
    for (const display of document.querySelectorAll("div.tex")) {
      display.classList.remove("broken");
      if (shrink(display, 76)) continue;
      display.classList.add("broken");
      shrink(display, 68);
    }
  }

  fit();
  document.fonts.addEventListener("loadingdone", fit);
  window.addEventListener("resize", fit);
  document.addEventListener("toggle", () => {
    cancelAnimationFrame(fit.pending);
    fit.pending = requestAnimationFrame(fit);
  }, true);
});
