// A flight's pages by keyboard: a key presses the control whose data-key names it.

function press(control, shiftKey) {
  const sending = document.querySelector("form[aria-busy=true]");
  if (control.matches("textarea")) control.focus();
  // Leaving now could lose a verdict that is on its way, so the form goes there when it is saved.
  else if (sending && control.href) sending.dataset.then = control.href;
  else if (!sending) {
    control.closest("details")?.setAttribute("open", "");
    control.dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true, shiftKey }));
  }
}

document.addEventListener("keydown", (event) => {
  const { key, target, shiftKey } = event;
  if (key === "Escape" && target.matches("[data-key]")) return target.blur();
  const isTyping = target.matches("select, textarea, input:not([type=range])");
  if (event.ctrlKey || event.metaKey || event.altKey || isTyping || (key === " " && target.matches("button, summary"))) return;
  const name = key === " " ? "Space" : key.length === 1 ? key.toLowerCase() : key;
  const controls = [...document.querySelectorAll("[data-key]:not(.read-only form *)")];
  const control = [shiftKey && `Shift+${name}`, name].map((each) => controls.find(({ dataset }) => dataset.key === each)).find(Boolean);
  if (!control || (event.repeat && !control.dataset.step)) return;
  event.preventDefault();
  press(control, shiftKey);
});

// Another set of traces opens on the stretch that was zoomed in on.
function zoomOf() {
  return [...new URL(location).searchParams].filter(([name]) => ["start_s", "end_s"].includes(name));
}

document.addEventListener("click", ({ target }) => {
  const link = target.closest("a[data-keeps-zoom]");
  if (link) for (const [name, value] of zoomOf()) link.search += `&${name}=${encodeURIComponent(value)}`;
});
document.querySelector("form[data-keeps-zoom]")?.addEventListener("formdata", ({ formData }) => {
  for (const [name, value] of zoomOf()) formData.set(name, value);
});
document.body.dataset.keys = "";
