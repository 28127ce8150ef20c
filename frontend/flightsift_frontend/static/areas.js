// Tick or untick every area on the page.

const form = document.getElementById("chosen");
form?.addEventListener("click", ({ target }) => {
  if (!target.dataset.tick) return;
  for (const box of form.querySelectorAll("[type=checkbox]")) box.checked = target.dataset.tick === "all";
});
if (form) form.dataset.ready = "";
