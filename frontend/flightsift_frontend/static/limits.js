// Gather the limits form into a profile, preview it, and only then allow it to be saved.

import { call } from "./api.js";
import { numberOf } from "./conditions.js";
import { flightLink, newEvent, setUpNewEvent } from "./new-event.js";

const form = document.getElementById("limits");
const [save, answer, effects] = ["save", "answer", "effects"].map((id) => document.getElementById(id));
const path = `/fleets/${form.dataset.fleet}/profile`;
const numbersIn = (id) => Object.fromEntries([...form.querySelectorAll(`#${id} input`)].map((i) => [i.name, numberOf(i)]));
const rows = new Map([...form.querySelectorAll("[data-event]")].map((row) => [JSON.parse(row.dataset.event).key, row]));

function profile() {
  const events = [...rows.values()].map((row) => ({
    ...JSON.parse(row.dataset.event),
    enabled: row.querySelector("[type=checkbox]").checked,
    limits: [...row.querySelectorAll("[type=number]")].map(numberOf),
  }));
  return {
    stability: numbersIn("stability"),
    aircraft: numbersIn("aircraft"),
    trains: JSON.parse(form.elements.trains.value),
    edition: Number(form.dataset.edition),
    events: [...events, newEvent([...rows.keys()])].filter(Boolean),
  };
}

function tell(text, isProblem = false) {
  answer.textContent = text;
  answer.className = isProblem ? "outcome rejected" : "outcome";
}

function describe({ name, measured, before, after, flight_ids }) {
  const counts = ([low, medium, high]) => `${low} low, ${medium} medium, ${high} high`;
  const line = document.createElement("p");
  line.append(measured ? `${name}: from ${counts(before)} to ${counts(after)}. ` : `${name}: not monitored on these flights.`);
  for (const id of flight_ids) line.append(flightLink(id), " ");
  return line;
}

function offer({ key, name, measured, usual, limits }) {
  const line = document.createElement("p");
  const accept = Object.assign(document.createElement("button"), { type: "button", textContent: "Accept" });
  accept.setAttribute("aria-label", `Accept the limits for ${name}`);
  const inputs = [...rows.get(key).querySelectorAll("[type=number]")];
  const written = (three) => three.map((limit) => limit ?? "none").join(" / ");
  accept.addEventListener("click", () => {
    inputs.forEach((input, place) => (input.value = limits[place] ?? ""));
    Object.assign(accept, { textContent: "Accepted", disabled: true });
    save.disabled = true;
  });
  const spread = `Half of ${measured} values lie from ${usual[0]} to ${usual[1]}.`;
  line.append(accept, ` ${name}: from ${written(inputs.map(numberOf))} to ${written(limits)}. ${spread}`);
  return line;
}

async function propose() {
  const proposals = (await call("GET", `${path}/proposals`)).filter(({ key }) => rows.has(key));
  effects.replaceChildren(...proposals.map(offer));
  tell(proposals.length ? "Accept those you want, then preview and save." : "None yet: a proposal needs 50 measured values.");
}

if (save) {
  setUpNewEvent(form.dataset.fleet);
  form.addEventListener("input", () => (save.disabled = true));
  document.getElementById("propose").addEventListener("click", () => propose().catch((error) => tell(error.message, true)));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    tell("Looking at past flights…");
    try {
      const preview = await call("POST", `${path}/preview`, profile());
      effects.replaceChildren(...preview.effects.map(describe));
      tell(preview.effects.length ? `On ${preview.flights} past flights:` : "Nothing is changed. Save to adopt these limits as your own.");
      save.disabled = false;
    } catch (error) {
      effects.replaceChildren();
      tell(error.message, true);
    }
  });
  save.addEventListener("click", () => {
    save.disabled = true;
    call("PUT", path, { ...profile(), was: JSON.parse(form.dataset.was) }).then(
      () => location.assign(location.pathname),
      (error) => {
        tell(error.message, true);
        save.disabled = false;
      },
    );
  });
}
form.dataset.ready = "";
