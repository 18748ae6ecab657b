// Conveniences only: the page is complete without this script.
"use strict";

function identifySpots() {
  const layer = document.querySelector(".spots");
  if (!layer) return;
  const spots = [...layer.children].reverse().map((element) => {
    const text = element.title;
    element.removeAttribute("title"); // the tip takes the place of the browser's slower one
    const name = [...text].slice(0, Number(element.dataset.length)).join("").toLowerCase();
    return { element, text, name };
  });

  const tip = Object.assign(document.createElement("span"), { className: "tip", hidden: true });
  layer.append(tip);
  for (const { element, text } of spots) {
    element.addEventListener("mouseenter", () => {
      const point = element.firstElementChild.style;
      const x = parseFloat(point.left);
      tip.textContent = text;
      tip.style.top = `calc(${point.top} + 14px)`;
      tip.style.left = x < 50 ? `${x}%` : "";
      tip.style.right = x < 50 ? "" : `${100 - x}%`;
      tip.hidden = false;
    });
    element.addEventListener("mouseleave", () => (tip.hidden = true));
  }

  const input = document.getElementById("find");
  input.closest(".search").hidden = false;
  input.addEventListener("input", () => {
    const query = input.value.trim().toLowerCase();
    const matches = spots.filter(({ element, name }) => element.classList.toggle("match", !!query && name.includes(query)));
    const more = matches.length > 3 ? `; and ${matches.length - 3} more` : "";
    const listing = matches.slice(0, 3).map(({ text }) => text).join("; ") + more;
    document.getElementById("found").textContent = query ? listing || "No match" : "";
  });
}

function offerEnlargement() {
  for (const frame of document.querySelectorAll(".frame")) {
    const button = Object.assign(document.createElement("button"), { className: "enlarge", textContent: "Enlarge" });
    button.addEventListener("click", () => {
      button.textContent = frame.classList.toggle("enlarged") ? "Fit" : "Enlarge";
    });
    frame.nextElementSibling.append(button);
  }
}

identifySpots();
offerEnlargement();
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((details) => (details.open = true)));
