// <form data-api="METHOD /path"> is sent to the API. Then the page reloads, goes to data-then,
// or with data-then="stay" says that it was saved. <form data-filters> puts its choices in the URL.

import { call } from "./api.js";

function tell(form, text, isProblem) {
  const message = document.createElement("span");
  message.className = isProblem ? "outcome rejected" : "outcome imported";
  message.role = isProblem ? "alert" : "status";
  message.dataset.answer = "";
  message.textContent = text;
  form.append(message);
}

async function send(form, submitter) {
  if (form.ariaBusy === "true") return;
  const [method, path] = form.dataset.api.split(" ");
  const fields = Object.fromEntries(new FormData(form, submitter));
  form.querySelector("[data-answer]")?.remove();
  form.ariaBusy = "true";
  try {
    await call(method, path, fields.file ?? fields);
  } catch (error) {
    form.ariaBusy = "false";
    return tell(form, error.message, true);
  }
  const { then } = form.dataset;
  if (then === "stay") {
    form.ariaBusy = "false";
    tell(form, "Saved", false);
  } else if (then) {
    location.assign(then);
  } else {
    form.reset();
    location.reload();
  }
}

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
