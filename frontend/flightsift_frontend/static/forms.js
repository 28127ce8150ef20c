// <form data-api="METHOD /path"> is sent to the API. Then the page reloads, goes to data-then
// (where {id} is the answer's), or with data-then="stay" says that it was saved. With data-show, that
// field of the answer is shown instead: a secret that is given only once. data-with adds fields.
// data-confirm asks first. With data-import="noun[,plural]", the answer says what was kept of a file.
// <form data-filters> puts its choices in the URL.

import { call } from "./api.js";
import { refresh } from "./live.js";

function tell(form, text, isProblem) {
  const message = document.createElement("div");
  message.className = isProblem ? "outcome rejected" : "outcome imported";
  message.role = isProblem ? "alert" : "status";
  message.dataset.answer = "";
  message.textContent = text;
  form.append(message);
}

function tellImport(form, { file, kept, left_out, problems, notes }) {
  const counted = (number, one, several = `${one}s`) => `${number.toLocaleString("en")} ${number === 1 ? one : several}`;
  const bad = left_out ? ` ${counted(left_out, "bad row")} left out:` : "";
  tell(form, `${file}: ${counted(kept, ...form.dataset.import.split(","))} kept.${bad}`, !kept && left_out);
  const unnamed = left_out > problems.length ? [`${counted(left_out - problems.length, "more bad row")}.`] : [];
  const list = Object.assign(document.createElement("ul"), { tabIndex: 0 });
  list.append(...[...problems, ...unnamed, ...notes].map((textContent) => Object.assign(document.createElement("li"), { textContent })));
  if (list.children.length) form.querySelector("[data-answer]").append(list);
  return refresh(true);
}

// Tick boxes of one name make a list, one with data-flag is true or false, and a field with
// data-times is multiplied by it.
function fieldsOf(form, submitter) {
  const data = new FormData(form, submitter);
  const fields = Object.fromEntries(data);
  for (const box of form.querySelectorAll("[type=checkbox]")) {
    fields[box.name] = "flag" in box.dataset ? box.checked : data.getAll(box.name);
  }
  for (const { name, value, dataset } of form.querySelectorAll("[data-times]")) fields[name] = value * dataset.times;
  return { ...fields, ...JSON.parse(form.dataset.with ?? "{}") };
}

async function send(form, submitter) {
  if (form.ariaBusy === "true") return;
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) return;
  const [method, path] = form.dataset.api.split(" ");
  const { file, ...fields } = fieldsOf(form, submitter);
  form.querySelector("[data-answer]")?.remove();
  form.ariaBusy = "true";
  let answer;
  try {
    answer = await call(method, path, file ?? fields, fields);
  } catch (error) {
    form.ariaBusy = "false";
    return tell(form, error.message, true);
  }
  const { then, show } = form.dataset;
  if (form.dataset.import) {
    form.ariaBusy = "false";
    await tellImport(form, answer);
  } else if (answer[show]) {
    form.ariaBusy = "false";
    const several = Array.isArray(answer[show]);
    const name = show.replace("_", " ");
    tell(form, several ? `Done. Keep these ${name} safe. They are shown only once:` : `Copy this ${name} now. It is shown only once: `, false);
    const textContent = several ? `\n${answer[show].join("\n")}` : answer[show];
    form.querySelector("[data-answer]").append(Object.assign(document.createElement("code"), { textContent }));
  } else if (then === "stay") {
    form.ariaBusy = "false";
    tell(form, "Saved", false);
  } else if (then) {
    location.assign(then.replace("{id}", answer.id));
  } else {
    form.reset();
    location.reload();
  }
}

document.addEventListener("click", ({ target }) => target.matches("[data-print]") && print());

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.matches("[data-api]")) {
    event.preventDefault();
    send(form, event.submitter);
  } else if (form.matches("[data-filters]")) {
    event.preventDefault();
    location.search = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
  }
});
