import { data } from "./data.js";

// A table sorts by the column whose heading is pressed. Turbines go by exact figures, and houses as shown.
for (const table of document.querySelectorAll(".sortable")) {
  const headings = [...table.tHead.rows[0].cells];
  const body = table.tBodies[0];
  const words = new Intl.Collator("en", { numeric: true });
  for (const heading of headings) {
    const shown = (row) => {
      const text = row.cells[heading.cellIndex].textContent;
      const figure = Number(text.replaceAll(",", "").replace("−", "-"));
      return heading.cellIndex && text && !Number.isNaN(figure) ? figure : text;
    };
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      const value = (row) => data.turbines[row.dataset.turbine]?.[heading.dataset.key] ?? shown(row);
      // Empty cells stay last either way.
      const order = (a, b) =>
        (a === "") - (b === "") || sign * (typeof a === "string" ? words.compare(a, b) : a - b);
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      body.append(...[...body.rows].sort((a, b) => order(value(a), value(b))));
    });
  }
}

// A long table opens at its chosen row.
for (const row of document.querySelectorAll(".scroll .picked")) {
  const box = row.closest(".scroll");
  box.scrollTop = row.offsetTop - box.clientHeight / 2;
}
