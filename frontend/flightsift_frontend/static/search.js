// Put a search in the URL: its filters, and any conditions as one value.

import { pattern } from "./conditions.js";

const form = document.getElementById("sought");

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const filled = [...document.querySelectorAll("#filters [name]")].filter((field) => field.value);
  const query = new URLSearchParams(filled.map(({ name, value }) => [name, value]));
  const conditions = pattern();
  if (conditions.conditions.length) query.set("pattern", JSON.stringify(conditions));
  location.assign(`/search?${query}#found`);
});
form.dataset.ready = "";
