// The mapping form: offer the units that fit each meaning, show the result of each change, and save.

import { call, csrfToken, explain } from "./api.js";
import { draw } from "./charts.js";

const form = document.getElementById("mapping");
const choices = new Map(JSON.parse(document.getElementById("choices")?.textContent ?? "[]").map((c) => [c.name, c]));
const rows = [...document.querySelectorAll("#columns tbody tr")];
let latest = 0;

// Thousands of columns with hundreds of meanings each would be slow, so a list is filled on use.
function fillMeanings(select) {
  if (select.querySelector("optgroup")) return;
  const { value } = select;
  select.length = 1;
  for (const [system, group] of Map.groupBy(choices.values(), (choice) => choice.system)) {
    const options = Object.assign(document.createElement("optgroup"), { label: system });
    options.append(...group.map(({ label, name }) => new Option(label, name)));
    select.append(options);
  }
  select.value = value;
}

function offerUnits(row, chosen) {
  const choice = choices.get(row.querySelector(".meaning").value);
  const select = row.querySelector(".unit");
  const units = [...new Set([chosen, ...(choice?.units ?? [])])].filter(Boolean);
  // A unit is never assumed for a meaning chosen by hand.
  const unsaid = !chosen && units.length > 1 ? [new Option("Choose…", "")] : [];
  select.replaceChildren(...unsaid, ...units.map((unit) => new Option(unit, unit)));
  select.hidden = !choice?.units.length;
  row.querySelector("[type=checkbox]").hidden = !choice?.reversible;
}

function mapping() {
  const field = (name) => form.querySelector(`#time [name=${name}]`)?.value || null;
  const time = Object.fromEntries(["column", "unit", "date_column", "date_order", "zone", "rate_hz"].map((n) => [n, field(n)]));
  const columns = rows.flatMap((row) => {
    const [name, unit] = [".meaning", ".unit"].map((part) => row.querySelector(part).value || null);
    return name ? [[row.dataset.source, { name, unit, reverse: row.querySelector("[type=checkbox]").checked }]] : [];
  });
  return { time, columns: Object.fromEntries(columns) };
}

function tell(text) {
  document.getElementById("answer").textContent = text;
}

async function showResult() {
  const request = ++latest;
  const result = document.getElementById("result");
  result.ariaBusy = "true";
  const response = await fetch(location.pathname, {
    method: "POST",
    headers: { "X-CSRF-Token": csrfToken, "Content-Type": "application/json", Accept: "application/json" },
    body: JSON.stringify(mapping()),
  }).catch(() => Response.error());
  const text = await response.text();
  if (request !== latest) return;
  tell(response.ok ? "" : explain(response.status, text));
  if (response.ok) {
    for (const chart of result.querySelectorAll(".chart")) Plotly.purge(chart);
    result.innerHTML = text;
    for (const chart of result.querySelectorAll(".chart")) await draw(chart);
  }
  result.ariaBusy = "false";
}

if (form) {
  for (const row of rows) offerUnits(row, row.querySelector(".unit").dataset.chosen);
  const was = { aircraft_type: form.elements.aircraft_type.value, mapping: mapping() };
  for (const type of ["focusin", "pointerdown"]) {
    form.addEventListener(type, ({ target }) => target.matches(".meaning") && fillMeanings(target));
  }
  form.addEventListener("change", ({ target }) => {
    if (target.matches(".meaning")) {
      // A meaning belongs to one column, so choosing it takes it from any other.
      for (const other of rows.filter((row) => !row.contains(target) && target.value)) {
        if (other.querySelector(".meaning").value !== target.value) continue;
        other.querySelector(".meaning").value = "";
        offerUnits(other, "");
      }
      const row = target.closest("tr");
      const fits = choices.get(target.value)?.units.find((unit) => unit.toLowerCase() === row.dataset.unit.toLowerCase());
      offerUnits(row, fits);
    }
    if (target.name !== "aircraft_type") showResult();
  });
  document.getElementById("clear").addEventListener("click", () => {
    for (const row of rows) {
      row.querySelector(".meaning").value = "";
      offerUnits(row, "");
    }
    showResult();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    const body = { aircraft_type: form.elements.aircraft_type.value, mapping: mapping(), was };
    call("PUT", `/uploads/${form.dataset.upload}/mapping`, body).then(
      () => location.assign(form.dataset.back),
      (error) => {
        tell(error.message);
        form.ariaBusy = "false";
      },
    );
  });
  form.dataset.ready = "";
}
