// <form data-api="METHOD /path"> is sent to the API. Then the page is loaded again, or goes to
// data-then, where {id} is the answer's.
//   data-with, data-was       fields to add, and what they showed at first: see fields.js
//   data-note="#id"           takes that text area's words along
//   data-confirm="Sentence."  asks first
//   data-show="field"         shows that secret of the answer, under the title data-title
//   data-import="noun[,plural]"  says what was kept of a file
//   data-left-out="noun"     calls its bad parts that, and not rows
// <form data-filters> puts its choices in the URL.
import { importReport, tell } from "./answers.js";
import { call } from "./api.js";
import { agreesTo } from "./dialog.js";
import { bodyOf, isEdit } from "./fields.js";
import { forgetNote, keepAnswer, reload, startKeeping } from "./keeping.js";

function secretIn(answer, { show, title }) {
  const name = answer.user?.username ?? answer.name ?? answer.address;
  return answer[show]?.length ? { title: title.replace("{name}", () => name), text: [answer[show]].flat().join("\n") } : null;
}

// How many forms await their answer, and where to go once one has been saved.
let underWay = 0;
let nextPage = null;

// A saved form stays busy until the next page is there, so that it cannot be sent again meanwhile.
// That page is asked for once every form has its answer, since an answer may hold a secret.
async function send(form, submitter) {
  if (form.ariaBusy === "true") return;
  const [method, path] = form.dataset.api.split(" ");
  const { file, ...fields } = bodyOf(form, submitter);
  const notes = form.dataset.note ? [document.querySelector(form.dataset.note)] : [...form.querySelectorAll("textarea")];
  if (form.dataset.note) fields.note = notes[0].value;
  if (form.dataset.confirm && !(await agreesTo([form.dataset.confirm]))) return;
  form.ariaBusy = "true";
  underWay += 1;
  try {
    const answer = await call(method, path, file ?? fields, fields);
    notes.forEach(forgetNote);
    const saved = isEdit(form) && !form.dataset.then ? { text: "Saved" } : null;
    const report = form.dataset.import ? importReport(answer, form.dataset.import, form.dataset.leftOut) : saved;
    keepAnswer(form, { isSaved: true, answer: report, secret: secretIn(answer, form.dataset) });
    nextPage = new URL(form.dataset.then?.replace("{id}", answer.id) ?? "", location);
  } catch (error) {
    const problem = { text: error.message, isProblem: true };
    form.ariaBusy = "false";
    tell(form, problem);
    if (nextPage) keepAnswer(form, { answer: problem });
  }
  underWay -= 1;
  if (underWay || !nextPage) return;
  if (nextPage.pathname + nextPage.search === location.pathname + location.search) reload();
  else location.assign(nextPage);
}

// The second click of a double click may land on whatever has taken the first button's place.
const SENDING = ":is([data-api], [method=post], [method=dialog], #bulk, #mapping) button:not([type=button]), #save, .secret button";
document.addEventListener(
  "click",
  (event) => {
    if (event.detail < 2 || !event.target.closest(SENDING)) return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);

document.addEventListener("click", ({ target }) => target.matches("[data-print]") && print());

// Ticking a box unticks those of the name in its data-excludes.
document.addEventListener("change", ({ target }) => {
  if (!target.checked || !target.dataset.excludes) return;
  for (const other of target.form.querySelectorAll(`[name=${target.dataset.excludes}]`)) other.checked = false;
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.matches("[data-api]")) {
    event.preventDefault();
    // Spaces alone do not fill a field that is required.
    for (const field of form.querySelectorAll("[required]:not([type=file], [type=password])")) if (!field.value.trim()) field.value = "";
    if (form.reportValidity()) send(form, event.submitter);
  } else if (form.matches("[data-filters]")) {
    event.preventDefault();
    location.search = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
  } else if (form.matches("[method=post]")) {
    // A link or a one-time code works once, and the browser would show only the second answer.
    if (form.ariaBusy === "true") event.preventDefault();
    form.ariaBusy = "true";
    setTimeout(() => (form.ariaBusy = "false"), 10_000);
  }
});

// The Back button may bring back a page as it was before a change.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

// The style sheet hides the forms' controls until now, and a hidden one cannot be given the focus.
document.documentElement.dataset.ready = "";
startKeeping();
