// Load the page again after a change, so that all of it shows the new state, and lose nothing by it.
// What was typed in other forms, the answer and any secrets are handed to the new page through the
// tab's sessionStorage. What was typed also goes to another view of the same page, such as a flight's
// other tabs. A text area's words stay until they are sent, so they outlast a visit elsewhere too.
import { secrets, showSecret, tell } from "./answers.js";
import { isEdit, shownIn } from "./fields.js";

const user = document.querySelector("meta[name=user]")?.content;
const forms = () => [...document.querySelectorAll("form[data-api]")];
const controlsOf = (form) => [...form.querySelectorAll("input:not([type=hidden], [type=password], [type=file]), select, textarea")];
const stateOf = (control) => (control.type === "checkbox" ? control.checked : control.value);
const nameOf = (control) => (control.type === "checkbox" ? `${control.name} ${control.value}` : control.name);
const noteKey = (area) => `${user} ${area.form.dataset.api} ${area.form.dataset.with} ${area.name}`;
const HANDOVER = `${user} handover`;
// The forms that have been saved, and what to say beside any form on the next page.
const saved = new Set();
const answers = new Map();
const newSecrets = [];
let isReloading = false;

// Each form by a key that stays the same when the page is made again.
function keyedForms() {
  const keyed = new Map();
  for (const form of forms()) {
    let key = `${form.dataset.api} ${[...new Set(controlsOf(form).map(({ name }) => name))]}`;
    while (keyed.has(key)) key += "+";
    keyed.set(key, form);
  }
  return keyed;
}

// What the user has changed in a form, and what those fields showed before.
function draftOf(form) {
  const untouched = form.cloneNode(true);
  untouched.reset();
  const before = controlsOf(untouched);
  const changed = controlsOf(form).filter((control, place) => stateOf(control) !== stateOf(before[place]));
  const was = Object.entries(shownIn(form)).filter(([name]) => changed.some((control) => control.name === name));
  return { typed: Object.fromEntries(changed.map((control) => [nameOf(control), stateOf(control)])), was: Object.fromEntries(was) };
}

function restore(form, { typed = {}, was, answer }) {
  const changed = controlsOf(form).filter((control) => Object.hasOwn(typed, nameOf(control)));
  for (const control of changed) control[control.type === "checkbox" ? "checked" : "value"] = typed[nameOf(control)];
  if (changed.length && isEdit(form)) form.dataset.was = JSON.stringify({ ...JSON.parse(form.dataset.was ?? "{}"), ...was });
  if (answer || changed.length) tell(form, answer ?? { text: "Not saved yet" });
  if (answer) form.querySelector("button")?.focus({ preventScroll: true });
}

export function forgetNote(area) {
  area.value = "";
  sessionStorage.removeItem(noteKey(area));
}

export function keepAnswer(form, { isSaved, answer, secret }) {
  if (isSaved) saved.add(form);
  answers.set(form, answer);
  if (secret) newSecrets.push(secret);
}

function handOver(more) {
  const drafts = [...keyedForms()].map(([key, form]) => [key, { ...(!saved.has(form) && draftOf(form)), answer: answers.get(form) }]);
  sessionStorage.setItem(HANDOVER, JSON.stringify({ path: location.pathname, drafts, ...more }));
}

export function reload() {
  isReloading = true;
  handOver({ isReloading, secrets: [...secrets], newSecrets });
  // Or the browser would put the old values back into the new page.
  for (const form of forms()) form.autocomplete = "off";
  location.reload();
}

// Put back what the page before this one handed over, and be ready to hand over in turn.
export function startKeeping() {
  if (!user) return;
  takeOver();
  addEventListener("pagehide", () => isReloading || handOver());
  document.addEventListener("input", ({ target }) => {
    if (target.matches("form[data-api] textarea")) sessionStorage.setItem(noteKey(target), target.value);
  });
}

function takeOver() {
  const handed = JSON.parse(sessionStorage.getItem(HANDOVER));
  sessionStorage.removeItem(HANDOVER);
  // Whoever reloads the page themselves wants to start afresh.
  const isAfresh = !handed?.isReloading && performance.getEntriesByType("navigation")[0]?.type === "reload";
  if (handed?.path === location.pathname && !isAfresh) {
    const keyed = keyedForms();
    for (const [key, draft] of handed.drafts) if (keyed.has(key)) restore(keyed.get(key), draft);
    handed.secrets?.forEach(showSecret);
    for (const secret of handed.newSecrets ?? []) showSecret(secret).focus();
  }
  for (const area of document.querySelectorAll("form[data-api] textarea")) {
    area.value ||= sessionStorage.getItem(noteKey(area)) ?? "";
    if (area.value) area.closest("details")?.setAttribute("open", "");
  }
}
