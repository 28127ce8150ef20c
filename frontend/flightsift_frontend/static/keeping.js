// Load the page again after a change, so that all of it shows the new state, and lose nothing by it.
// What was typed in other forms, the answer and any secrets are handed to the new page through the
// tab's sessionStorage. A text area's words stay there until they are sent, so they outlast a visit
// to another page too.
import { secrets, showSecret, tell } from "./answers.js";
import { isEdit, shownIn } from "./fields.js";

const user = document.querySelector("meta[name=user]")?.content;
const forms = () => [...document.querySelectorAll("form[data-api]")];
const controlsOf = (form) => [...form.querySelectorAll("input:not([type=hidden], [type=password], [type=file]), select, textarea")];
const stateOf = (control) => (control.type === "checkbox" ? control.checked : control.value);
const nameOf = (control) => (control.type === "checkbox" ? `${control.name} ${control.value}` : control.name);
const noteKey = (area) => `${user} ${area.form.dataset.api} ${area.form.dataset.with} ${area.name}`;
const HANDOVER = `${user} handover`;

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

// `sent` is a form that has just been saved, with the `answer` to show beside it and any new `secret`.
export function reload({ sent, answer, secret } = {}) {
  const drafts = [...keyedForms()].map(([key, form]) => [key, form === sent ? { answer } : draftOf(form)]);
  sessionStorage.setItem(HANDOVER, JSON.stringify({ path: location.pathname, drafts, secrets: [...secrets], secret }));
  // Or the browser would put the old values back into the new page.
  for (const form of forms()) form.autocomplete = "off";
  location.reload();
}

function takeOver() {
  const handed = JSON.parse(sessionStorage.getItem(HANDOVER));
  sessionStorage.removeItem(HANDOVER);
  if (handed?.path === location.pathname) {
    const keyed = keyedForms();
    for (const [key, draft] of handed.drafts) if (keyed.has(key)) restore(keyed.get(key), draft);
    handed.secrets.forEach(showSecret);
    if (handed.secret) showSecret(handed.secret).focus();
  }
  for (const area of document.querySelectorAll("form[data-api] textarea")) {
    area.value ||= sessionStorage.getItem(noteKey(area)) ?? "";
    if (area.value) area.closest("details")?.setAttribute("open", "");
  }
}

if (user) {
  takeOver();
  document.addEventListener("input", ({ target }) => {
    if (target.matches("form[data-api] textarea")) sessionStorage.setItem(noteKey(target), target.value);
  });
}
