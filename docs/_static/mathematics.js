// Renders each formula with the local KaTeX, and shrinks a display that is wider than the page.
"use strict";
document.addEventListener("DOMContentLoaded", () => {
  const macros = { "\\R": "\\mathbb{R}", "\\Fi": "\\mathring{F}" };
  const smallest = 0.7;
  for (const element of document.querySelectorAll(".tex")) {
    const displayMode = element.tagName === "DIV";
    // A wide space in a display is the place at which to break it.
    const text = element.textContent.replace(/\\q?quad\b/g, "$&\\allowbreak ");
    katex.render(text, element, { displayMode, macros, throwOnError: false });
  }

  function fit() {
    for (const element of document.querySelectorAll("div.tex")) {
      element.style.fontSize = "";
      for (let size = 0.97; size >= smallest && element.scrollWidth > element.clientWidth; size -= 0.03) {
        element.style.fontSize = `${size}em`;
      }
    }
  }

  fit();
  document.fonts.addEventListener("loadingdone", fit);
  window.addEventListener("resize", fit);
  document.addEventListener("toggle", fit, true);
});
