// Setting the chosen instrument's away market and phase.

import { call, get, path } from "./api.js";
import { $, onSubmit } from "./dom.js";
import { act, chosenSymbol } from "./state.js";
import { instrument } from "./words.js";

onSubmit($("#away"), (quote) =>
  act(async () => {
    const { symbol } = await call("PUT", path`away/${chosenSymbol()}`, quote);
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
