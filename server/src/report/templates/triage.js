"use strict";
const byId = (id) => document.getElementById(id);
const fields = ["search", "only-new", "only-default", "only-confirmed", "order"].map(byId);
const property = (field) => (field.type === "checkbox" ? "checked" : "value");
const findings = [...byId("rows").children].map((row, position) => {
  const article = byId("articles").children[position];
  return { row, article, facts: row.dataset, text: (row.textContent + article.textContent).toLowerCase() };
});

function arrange() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  const needs = ["new", "default", "confirmed"].filter((fact) => byId("only-" + fact).checked);
  const key = byId("order").value;
  findings.sort((a, b) => {
    const [x, y] = [a.facts[key], b.facts[key]];
    return (isNaN(x - y) ? x.localeCompare(y) : x - y) || a.facts.rank - b.facts.rank;
  });
  for (const { row, article, facts, text } of findings) {
    row.hidden = article.hidden = !needs.every((fact) => fact in facts) || !words.every((word) => text.includes(word));
    byId("rows").append(row);
    byId("articles").append(article);
  }
  byId("count").value = `${findings.filter(({ row }) => !row.hidden).length} of ${findings.length}`;
  // A live page reloads itself, and should look the same afterwards.
  history.replaceState(fields.map((field) => field[property(field)]), "");
}

async function copy(block, button) {
  getSelection().selectAllChildren(block);
  // A page that is served without TLS has no clipboard API.
  const written = navigator.clipboard?.writeText(block.textContent).then(() => true, () => false);
  button.textContent = (await written) || document.execCommand("copy") ? "Copied" : "Selected";
  setTimeout(() => (button.textContent = "Copy"), 1500);
}

for (const holder of document.querySelectorAll(".copyable")) {
  const [block, button] = [holder.firstElementChild, document.createElement("button")];
  button.textContent = "Copy";
  button.onclick = () => copy(block, button);
  holder.append(button);
}
history.state?.forEach((value, position) => (fields[position][property(fields[position])] = value));
Object.assign(byId("controls"), { hidden: false, oninput: arrange, onsubmit: () => false });
arrange();
if ("live" in document.body.dataset) {
  setInterval(() => document.querySelector("#search:focus, #order:focus, details[open]") || location.reload(), 5000);
}
