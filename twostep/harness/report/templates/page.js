// Sorting and filtering. The page says everything without them.
for (const table of document.querySelectorAll("table")) {
  const body = table.tBodies[0], rows = [...body.rows], heads = [...table.tHead.rows[0].cells];
  heads.forEach((head, column) => head.addEventListener("click", () => {
    const next = { null: "ascending", ascending: "descending", descending: null }[head.ariaSort];
    const sign = { ascending: 1, descending: -1, null: 0 }[next];
    for (const other of heads) other.ariaSort = other === head ? next : null;
    const compare = ({ cells: { [column]: a } }, { cells: { [column]: b } }) => {
      if (!head.matches(".n")) return sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
      if (a.dataset.v && b.dataset.v) return sign * (a.dataset.v - b.dataset.v);
      return !a.dataset.v - !b.dataset.v; // a cell without a value is always last
    };
    body.append(...(sign ? [...rows].sort(compare) : rows));
    body.classList.toggle("sorted", sign !== 0);
  }));
  const filter = table.closest("section").querySelector("input");
  if (!filter) continue;
  filter.hidden = false;
  filter.addEventListener("input", () => {
    const words = filter.value.toLowerCase().split(" ");
    for (const row of rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
  });
}
