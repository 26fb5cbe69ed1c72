
// The table of turbines sorts by the column whose heading is pressed.
(() => {
  const table = byId("turbines"), headings = [...table.tHead.rows[0].cells], body = table.tBodies[0];
  const words = new Intl.Collator("en", { numeric: true });
  for (const heading of headings) {
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      const value = (row) => data.turbines[row.dataset.turbine][heading.dataset.key];
      const order = (a, b) => (typeof a === "string" ? words.compare(a, b) : a - b);
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      body.append(...[...body.rows].sort((a, b) => sign * order(value(a), value(b))));
    });
  }
})();
