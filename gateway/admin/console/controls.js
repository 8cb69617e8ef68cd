// Setting the chosen instrument's away market and phase.

import { call, get, path } from "./api.js";
import { $, onSubmit } from "./dom.js";
import { act, chosenSymbol } from "./state.js";
import { instrument } from "./words.js";

const away = $("#away");
let shownFor;
let isEdited = false;

/** The form follows the quote, except while it holds what the operator has typed and not sent. */
export function showAway({ symbol, away: quote }) {
  if (symbol === shownFor && (isEdited || away.querySelector("input:focus"))) return;
  [shownFor, isEdited] = [symbol, false];
  for (const side of ["bid", "ask"]) {
    away.elements[side].value = quote[side] ?? "";
    away.elements[`${side}_size`].value = quote[`${side}_size`] || 100;
  }
}

for (const type of ["input", "change"]) away.addEventListener(type, () => (isEdited = true));
onSubmit(away, (quote) =>
  act(async () => {
    const { symbol } = await call("PUT", path`away/${chosenSymbol()}`, quote);
    isEdited = false;
    return `Set the away market of ${instrument(symbol)}`;
  }),
);

onSubmit($("#phase"), ({ whole }, phase) =>
  act(async () => {
    const name = whole ? (await get(path`markets/${chosenSymbol()}`)).root : chosenSymbol();
    await call("PUT", path`phase/${name}`, { phase });
    return `Set the phase of ${instrument(name)} to ${phase}`;
  }),
);
