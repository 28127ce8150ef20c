// Hold back what the user does before the page's other scripts have run, and do it once they have.
// A page shows before its modules arrive, and the browser would send a form itself, with a password
// or a code in the URL. This file is no module, so that it runs before anything can be seen.
{
  const REPEAT = {
    change: (field) => field.dispatchEvent(new Event("change", { bubbles: true })),
    click: (button) => button.click(),
    submit: (form) => form.requestSubmit(),
  };
  const holding = new AbortController();
  // By element, so that a button which was pressed again in impatience is pressed once.
  const held = new Map();

  const hold = (event) => {
    const element = event.type === "click" ? event.target.closest("button") : event.target;
    if (!element) return;
    event.preventDefault();
    event.stopPropagation();
    // The second click of a double click may belong to the page before this one.
    if (event.detail > 1) return;
    held.delete(element);
    held.set(element, REPEAT[event.type]);
  };

  for (const type of Object.keys(REPEAT)) addEventListener(type, hold, { capture: true, signal: holding.signal });
  document.addEventListener("DOMContentLoaded", () => {
    holding.abort();
    for (const [element, repeat] of held) repeat(element);
  });
  // The browser never sends a form that is meant for the API, even if forms.js does not arrive.
  addEventListener("submit", (event) => event.target.matches("[data-api]") && event.preventDefault());
}
