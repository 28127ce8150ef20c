// The form for an analyst's own event: read it, and search past flights for it.

import { call } from "./api.js";
import { numberOf, pattern } from "./conditions.js";

const field = (name, part = document.getElementById("new")) => part.querySelector(`[name=${name}]`);
const kind = () => field("what").selectedOptions[0].parentElement.dataset.kind;

export function flightLink(id) {
  return Object.assign(document.createElement("a"), { href: `/flights/${id}?tab=events`, target: "_blank", textContent: `Flight ${id}` });
}

const DEFINITIONS = {
  measurement: () => field("what").value,
  probe() {
    const [lasting_s, above_ft, below_ft] = ["lasting_s", "above_ft", "below_ft"].map((name) => numberOf(field(name)));
    const either_way = field("way").value === "either";
    return { parameter: field("what").value, during: field("during").value, either_way, lasting_s: lasting_s ?? 0, above_ft, below_ft };
  },
  pattern,
};

// Null until it has a name. Its key is none of those `taken`.
export function newEvent(taken, name = field("name").value.trim()) {
  if (!name) return null;
  let key = name.toLowerCase().replace(/[^a-z0-9]+/g, "_").slice(0, 40);
  while (taken.includes(key)) key += "_";
  const limits = ["low", "medium", "high"].map((severity) => numberOf(field(severity)));
  return { key, name, limits, below: field("way").value === "below", [kind()]: DEFINITIONS[kind()]() };
}

function showParts() {
  for (const part of ["probe", "pattern"]) document.getElementById(part).hidden = kind() !== part;
  const { options, selectedOptions } = field("way");
  options[1].disabled = kind() === "pattern";
  options[2].disabled = kind() !== "probe";
  if (selectedOptions[0].disabled) field("way").value = "above";
}

export function setUpNewEvent(fleet) {
  const [button, searched, hits] = ["search", "searched", "hits"].map((id) => document.getElementById(id));
  const label = button.textContent;
  let page;
  const startOver = () => {
    page = { before: null, flights: 0, monitored: 0 };
    Object.assign(button, { textContent: label, disabled: false });
    showParts();
  };
  startOver();
  document.getElementById("new").addEventListener("input", startOver);
  button.addEventListener("click", async () => {
    Object.assign(searched, { textContent: "Searching…", className: "outcome" });
    if (!page.before) hits.replaceChildren();
    button.disabled = true;
    try {
      const event = newEvent([], field("name").value.trim() || "Found");
      const found = await call("POST", `/fleets/${fleet}/search`, { event, before: page.before });
      page = { before: found.before, flights: page.flights + found.flights, monitored: page.monitored + found.monitored };
      for (const hit of found.hits) hits.appendChild(document.createElement("p")).append(flightLink(hit.flight_id), ` ${hit.summary}`);
      searched.textContent = `${hits.children.length} found in the latest ${page.flights} flights, of which ${page.monitored} can show it.`;
      Object.assign(button, { textContent: found.before ? "Search earlier flights" : label, disabled: !found.before });
    } catch (error) {
      Object.assign(searched, { textContent: error.message, className: "outcome rejected" });
      button.disabled = false;
    }
  });
}
