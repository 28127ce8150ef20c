// Read a form as the body of a request.

// Tick boxes of one name make a list, one with data-flag is true or false, and a field with
// data-times is multiplied by it.
function valuesOf(form, submitter) {
  const data = new FormData(form, submitter);
  const fields = Object.fromEntries(data);
  for (const box of form.querySelectorAll("[type=checkbox]")) {
    fields[box.name] = "flag" in box.dataset ? box.checked : data.getAll(box.name);
  }
  for (const { name, value, dataset } of form.querySelectorAll("[data-times]")) fields[name] = value * dataset.times;
  return fields;
}

const json = (text) => JSON.parse(text ?? "{}");

// Whether the form shows something that is stored, to change it.
export const isEdit = (form) => /^(PUT|PATCH) /.test(form.dataset.api) || "was" in form.dataset;

// What the form showed at first. data-was gives it for a button, or a field that starts blank.
export function shownIn(form) {
  const untouched = form.cloneNode(true);
  untouched.reset();
  return { ...valuesOf(untouched), ...json(form.dataset.was) };
}

// An edit says what it `was`, so that the server applies only what the user changed. It leaves the
// other fields out, except from a PUT, which needs them all to be valid.
export function bodyOf(form, submitter) {
  const fields = { ...valuesOf(form, submitter), ...json(form.dataset.with) };
  if (!isEdit(form) || fields.file) return fields;
  const was = shownIn(form);
  for (const { name } of form.dataset.api.startsWith("PUT") ? [] : form.querySelectorAll("input:not([type=hidden]), select, textarea")) {
    if (JSON.stringify(fields[name]) === JSON.stringify(was[name])) delete fields[name];
  }
  return { ...fields, was: Object.fromEntries(Object.entries(was).filter(([name]) => name in fields)) };
}
