// What the forms share.
import { el, fill } from "./dom.js";
import { knows, settings, t } from "./words.js";

export const fieldName = (name) => (knows(`field_${name}`) ? t(`field_${name}`) : name);
export const localTime = (time) => new Date(time).toLocaleString("sv", { timeZone: settings.zone }).replace(" ", "T");
// Not type=number, which refuses a decimal comma in some browsers.
export const numberInput = (name) => el("input", { name, inputmode: "decimal", autocomplete: "off" });

// `work` is given the form's values, and returns {text, notes}; or {shown}, which leaves the form filled in.
export function submitting(outcome, work) {
  return async (event) => {
    event.preventDefault();
    const form = event.currentTarget;
    const inputs = [...form.querySelectorAll("[name]")];
    form.querySelector("button").disabled = true;
    try {
      const said = await work(Object.fromEntries(new FormData(form)));
      if (!said.shown) form.reset();
      for (const input of inputs) input.ariaInvalid = null;
      fill(outcome, said.shown ?? [el("p.outcome", said.text), said.notes.map((note) => el("p.alarm", note))]);
    } catch (error) {
      const { field, line } = error.said ?? {};
      for (const input of inputs) input.ariaInvalid = input.name === field;
      const where = field ? `${fieldName(field)}: ` : line ? `${t("bad_row", line)} ` : "";
      fill(outcome, el("p.outcome.alarm", where, error.said ? error.message : t("no_answer")));
    }
    form.querySelector("button").disabled = false;
  };
}
