export const STYLE = `
main { max-width: 1240px; margin: auto; padding: 8px 16px 48px; }
h1, h2, h3, li, dd, dt, summary { overflow-wrap: anywhere; }
h1 { font-size: 24px; } h2 { font-size: 18px; margin: 24px 0 2px; } h3 { font-size: 15px; margin: 4px 0; }
a { color: var(--link); }
small, p.note, dt { color: var(--faint); } p.note { margin: 2px 0 8px; font-size: 13px; }
p.error, td.note { color: var(--error); }
.answer { margin: 0; padding: 10px 16px 10px 32px; background: var(--panel); border-radius: 6px; font-size: 16px; }
.scrolls { overflow: auto; } .tall { max-height: 70vh; border: 1px solid var(--line); }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px; }
th, td { padding: 3px 10px; border-bottom: 1px solid var(--line); text-align: left; white-space: nowrap; }
td[data-value] { text-align: right; }
#queries { min-width: 100%; } #queries th { position: sticky; top: 0; background: var(--panel); white-space: normal; }
#queries th button { padding: 0; border: 0; background: none; color: inherit; font: inherit; cursor: pointer; text-align: left; }
th[aria-sort=ascending] button::after { content: " ▲"; } th[aria-sort=descending] button::after { content: " ▼"; }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 560px), 1fr)); gap: 16px 24px; }
figure { margin: 0; } figure svg { min-width: 520px; } figcaption { display: flex; gap: 8px; justify-content: space-between; align-items: start; }
button.save { white-space: nowrap; cursor: pointer; }
details { border-bottom: 1px solid var(--line); padding: 3px 0; } summary { cursor: pointer; }
pre { max-height: 14em; overflow: auto; padding: 8px; background: var(--panel); font-size: 12px; }
.plans { display: flex; flex-wrap: wrap; gap: 16px; }
.plans section { flex: 1 1 min-content; min-width: min(100%, 300px); }
dd { margin: 0 0 6px; }
`;

export const SCRIPT = `
const table = document.getElementById("queries");
const collator = new Intl.Collator("en", { numeric: true });
for (const heading of table.tHead.rows[0].cells) {
  heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = (a, b) => {
      if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent;
      return sign * ("value" in a.dataset ? a.dataset.value - b.dataset.value : collator.compare(a.textContent, b.textContent));
    };
    const [body] = table.tBodies;
    body.append(...[...body.rows].sort((a, b) => compare(a.cells[heading.cellIndex], b.cells[heading.cellIndex])));
  });
}

const openPlans = (hash) => document.getElementById(hash.slice(1))?.closest("details")?.setAttribute("open", "");
table.addEventListener("click", ({ target }) => target.hash && openPlans(target.hash));
openPlans(location.hash);

for (const figure of document.querySelectorAll("figure")) {
  figure.querySelector("button").addEventListener("click", () => {
    const text = new XMLSerializer().serializeToString(figure.querySelector("svg"));
    const href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
    Object.assign(document.createElement("a"), { href, download: figure.id + ".svg" }).click();
  });
}
`;
