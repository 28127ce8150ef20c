// The queue by keyboard, and actions on several flights at once.

import { call } from "./api.js";
import { refresh } from "./live.js";

const VERDICTS = { c: "confirmed", n: "normal", b: "bad_data", u: "unsure" };
const bulk = document.getElementById("bulk");
const said = document.getElementById("said");
const rows = () => [...document.querySelectorAll("tr[data-flight]")];
const ticked = () => rows().filter((row) => row.querySelector("input").checked);
const current = () => document.activeElement.closest("tr[data-flight]");
const DOUBLE_PRESS_MS = 500;
let busy = false;
let lastPress = {};

function showSelection() {
  const { length } = ticked();
  bulk.hidden = !length;
  document.getElementById("selected").textContent = `${length} selected`;
  // The list must not be replaced under a selection.
  document.querySelector("[data-live]").toggleAttribute("data-held", length > 0);
}

async function act(chosen, action) {
  if (busy || !chosen.length) return;
  busy = true;
  const place = rows().indexOf(current() ?? chosen[0]);
  // Only what was on show is answered, not a finding that has come since.
  // A fault that recurs is one line, and its verdict goes to each of its flights.
  const answers = chosen.flatMap((row) => Object.entries(JSON.parse(row.dataset.answers)));
  const seen = Object.assign({}, ...answers.map(([, verdicts]) => verdicts));
  const finding_ids = Object.keys(seen).map(Number);
  const flights = action.verdict ? answers.map(([id]) => id) : chosen.map((row) => row.dataset.flight);
  const flight_ids = [...new Set(flights.map(Number))];
  const { verdict, ...change } = action;
  const shown = chosen.map((row) => JSON.parse(row.dataset.was));
  try {
    const { keptTheirs } = verdict ? await call("POST", "/cases", { flight_ids, finding_ids, verdict, was: { verdict: seen } }) : {};
    // Each case is held against what its own line showed.
    for (const [i, row] of Object.keys(change).length ? chosen.entries() : []) {
      await call("POST", "/cases", { flight_ids: [row.dataset.flight], ...change, was: shown[i] });
    }
    await refresh(true);
    const what = verdict ? `marked ${verdict.replace("_", " ")}` : "updated";
    const which = flight_ids.length === 1 ? "One flight" : `${flight_ids.length} flights`;
    said.textContent = keptTheirs ? `Your colleague's verdict stays. Anything else was ${what}.` : `${which} ${what}.`;
    said.className = "outcome imported";
    bulk.reset();
    showSelection();
    rows().at(Math.min(place, rows().length - 1))?.focus();
  } catch (error) {
    said.textContent = error.message;
    said.className = "outcome rejected";
  }
  busy = false;
}

function onKey(event) {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || target.matches("select, textarea, input:not([type=checkbox])")) return;
  const row = current();
  // A verdict moves the focus on, so the second of a double press would judge a line unread.
  const isDouble = event.repeat || (key === lastPress.key && event.timeStamp - lastPress.timeStamp < DOUBLE_PRESS_MS);
  lastPress = event;
  if (key === "j" || key === "k") {
    const place = rows().indexOf(row) + (key === "j" || !row ? 1 : -1);
    rows()[place]?.focus();
  } else if (key === "x" && row) {
    row.querySelector("input").click();
  } else if (key === "Enter" && target === row) {
    (row.querySelector("a.summary") ?? row.querySelector("a")).click();
  } else if (Object.hasOwn(VERDICTS, key) && !isDouble) {
    act(ticked().length ? ticked() : [row].filter(Boolean), { verdict: VERDICTS[key] });
  }
}

if (bulk) {
  document.addEventListener("keydown", onKey);
  document.addEventListener("change", ({ target }) => {
    if (target.id === "every") for (const row of rows()) row.querySelector("input").checked = target.checked;
    showSelection();
  });
  bulk.elements.add_tag.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    // Otherwise the form's first button, a verdict, would be pressed.
    event.preventDefault();
    bulk.requestSubmit(bulk.elements.apply);
  });
  bulk.addEventListener("submit", (event) => {
    event.preventDefault();
    const given = [...new FormData(bulk, event.submitter)].filter(([, value]) => value);
    act(ticked(), Object.fromEntries(given));
  });
  // Lines may have been ticked before this script ran.
  showSelection();
}
