// <form data-api="METHOD /path"> is sent to the API. Then the page is loaded again, or goes to
// data-then, where {id} is the answer's.
//   data-with, data-was       fields to add, and what they showed at first: see fields.js
//   data-note="#id"           takes that text area's words along
//   data-confirm="Sentence."  asks first
//   data-show="field"         shows that secret of the answer, under the title data-title
//   data-import="noun[,plural]"  says what was kept of a file
// <form data-filters> puts its choices in the URL.
import { importReport, tell } from "./answers.js";
import { call } from "./api.js";
import { agreesTo } from "./dialog.js";
import { bodyOf, isEdit } from "./fields.js";
import { forgetNote, reload } from "./keeping.js";

function secretIn(answer, { show, title }) {
  const name = answer.user?.username ?? answer.name ?? answer.address;
  return answer[show]?.length ? { title: title.replace("{name}", () => name), text: [answer[show]].flat().join("\n") } : null;
}

// The form stays busy until the next page is there, so that it cannot be sent again meanwhile.
async function send(form, submitter) {
  if (form.ariaBusy === "true") return;
  const [method, path] = form.dataset.api.split(" ");
  const { file, ...fields } = bodyOf(form, submitter);
  const notes = form.dataset.note ? [document.querySelector(form.dataset.note)] : [...form.querySelectorAll("textarea")];
  if (form.dataset.note) fields.note = notes[0].value;
  if (form.dataset.confirm && !(await agreesTo([form.dataset.confirm]))) return;
  form.ariaBusy = "true";
  let answer;
  try {
    answer = await call(method, path, file ?? fields, fields);
  } catch (error) {
    form.ariaBusy = "false";
    return tell(form, { text: error.message, isProblem: true });
  }
  notes.forEach(forgetNote);
  const then = new URL(form.dataset.then?.replace("{id}", answer.id) ?? "", location);
  if (then.pathname + then.search !== location.pathname + location.search) return location.assign(then);
  const saved = isEdit(form) && !form.dataset.then ? { text: "Saved" } : null;
  reload({ sent: form, answer: form.dataset.import ? importReport(answer, form.dataset.import) : saved, secret: secretIn(answer, form.dataset) });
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
    send(form, event.submitter);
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
