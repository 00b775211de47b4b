// Filters the ledger page. A link such as ledger.html?paper=raad&verdict=differs presets it.
document.addEventListener("DOMContentLoaded", () => {
  const form = document.querySelector("form.ir-filter");
  if (!form) return;
  const rows = [...document.querySelectorAll("#every-claim tbody tr")];

  function filter() {
    const paper = form.elements.paper.value;
    const verdict = form.elements.verdict.value;
    for (const row of rows) {
      const otherPaper = paper && row.cells[0].textContent.toLowerCase() !== paper;
      const otherVerdict = verdict && row.querySelector(".ir-badge").textContent !== verdict;
      row.hidden = Boolean(otherPaper || otherVerdict);
    }
    const shown = rows.filter((row) => !row.hidden).length;
    form.querySelector("output").textContent = `${shown} of ${rows.length} rows`;
  }

  const preset = new URLSearchParams(location.search);
  for (const menu of form.querySelectorAll("select")) menu.value = preset.get(menu.name) ?? "";
  form.addEventListener("change", filter);
  filter();
});
