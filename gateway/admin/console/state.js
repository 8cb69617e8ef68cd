// What the operator has chosen, and how a panel acts on the exchange.
// The choices live in the address, so a view can be reloaded or passed on.

import { $ } from "./dom.js";

const NOTICE_MS = 10_000;
let fading;

/** `name` is "symbol", "port" or "order". */
export const chosen = (name) => new URLSearchParams(location.hash.slice(1)).get(name);

export function choose(name, value) {
  const choices = new URLSearchParams(location.hash.slice(1));
  if (value === null) choices.delete(name);
  else choices.set(name, value);
  history.replaceState(null, "", `#${choices}`);
  changed();
}

const changed = () => dispatchEvent(new Event("changed"));

export function notify(text, tone) {
  Object.assign($("#notice"), { textContent: text, className: tone });
  clearTimeout(fading);
  fading = setTimeout(() => ($("#notice").textContent = ""), NOTICE_MS);
}

/** Run `action`, and say what it returns or why it was refused. */
export async function act(action) {
  try {
    notify((await action()) ?? "", "good");
  } catch (error) {
    notify(error.message, "bad");
  }
  changed();
}

export function chosenSymbol() {
  if (!chosen("symbol")) throw new Error("Open a symbol first");
  return chosen("symbol");
}
