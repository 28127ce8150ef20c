// A question that must be answered before anything else happens.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// `answers` gives each button's text by its value. Cancel and Escape give "".
export function choose(title, content, answers) {
  const buttons = Object.entries({ ...answers, "": "Cancel" }).map(([value, text]) => element("button", { value, autofocus: !value }, text));
  const form = element("form", { method: "dialog", className: "row" }, ...buttons);
  const dialog = element("dialog", { className: "card", ariaLabel: title }, element("h2", {}, title), ...content, form);
  // The page's own keys, such as those for verdicts, must not act behind it.
  dialog.addEventListener("keydown", (event) => event.stopPropagation());
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue);
    }),
  );
}

export function agreesTo(sentences) {
  return choose("Are you sure?", sentences.map((sentence) => element("p", {}, sentence)), { yes: "Yes, go on" });
}

// Resolves to keep_mine, keep_theirs or "".
export function settle(conflicts) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const rows = conflicts.map(({ what, theirs, yours }) => row("td", [what, theirs, yours]));
  const table = element("table", { className: "spaced" }, row("th", ["What", "It is now", "You gave"]), ...rows);
  const rest = element("p", { className: "muted" }, "Whichever you keep, the rest of what you typed is saved.");
  return choose("Someone changed this after you opened the page", [table, rest], { keep_theirs: "Keep theirs", keep_mine: "Save mine instead" });
}
