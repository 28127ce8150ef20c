// Read the fields of a pattern.

export const numberOf = (input) => (input.value === "" ? null : Number(input.value));
const field = (name, part) => part.querySelector(`[name=${name}]`);

function step(id) {
  const part = document.getElementById(id);
  const rows = [...part.querySelectorAll("[data-condition]")].filter((row) => field("parameter", row).value);
  const conditions = rows.map((row) => ({
    parameter: field("parameter", row).value,
    at_least: numberOf(field("at_least", row)),
    at_most: numberOf(field("at_most", row)),
    either_way: field("either_way", row).value === "either",
  }));
  return { conditions, during: field("step_during", part).value, lasting_s: numberOf(field("step_lasting_s", part)) ?? 0 };
}

export function pattern() {
  const sequel = { ...step("sequel"), within_s: numberOf(field("within_s", document)) ?? 0 };
  return { ...step("first"), followed_by: sequel.conditions.length ? sequel : null };
}
