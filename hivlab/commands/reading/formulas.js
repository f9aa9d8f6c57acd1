// Tells reading.css how far each formula may shrink before it scrolls.
"use strict";

MathJax.startup = {
  async pageReady() {
    const SMALLEST = 0.8; // of its own width
    const LONG = 20; // ex: an inline formula that a narrow column may have no room for
    const target = document.querySelector(":target");
    const wasAtTarget = target && Math.abs(target.getBoundingClientRect().top) < 50;

    await MathJax.startup.defaultPageReady();
    for (const drawing of document.querySelectorAll("mjx-container > svg")) {
      const box = drawing.parentElement;
      const width = parseFloat(drawing.getAttribute("width")); // 100% if it has a number
      if (box.getAttribute("width") === "full") continue;
      box.style.setProperty("--smallest", `${SMALLEST * width}ex`);
      if (!box.hasAttribute("display") && width > LONG) {
        box.classList.add("long");
        box.style.setProperty("--baseline", drawing.style.verticalAlign || "0");
      }
    }
    if (wasAtTarget) target.scrollIntoView(); // the formulas above it have changed height
  },
};
