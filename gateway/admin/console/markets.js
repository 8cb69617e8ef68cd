// The instruments in use. Picking one points the other panels at it.

import { get, path } from "./api.js";
import { $, h, onPick, onSubmit, pickable, showRows } from "./dom.js";
import { act, choose, chosen } from "./state.js";
import { instrument, phaseTone, price } from "./words.js";

const MOST_MARKETS = 60;
const body = $("#markets tbody");

export async function refresh() {
  const markets = await get(`markets?limit=${MOST_MARKETS}`);
  if (markets.length && !chosen("symbol")) choose("symbol", markets[0].symbol);
  const rows = markets.map(row);
  if (rows.length === MOST_MARKETS) rows.push(h("tr", h("td.empty", { colspan: 4 }, "Open any other by its symbol.")));
  showRows(body, rows, "Nothing is listed yet. Open a symbol and send an order, or start the demo.");
}

function row({ symbol, root, kind, phase, nbbo, last }) {
  return h(
    symbol === chosen("symbol") ? "tr.chosen" : "tr",
    { ...pickable(symbol), title: symbol },
    h("td.rest", kind === "strategy" ? `${root} complex ${symbol}` : instrument(symbol)),
    h("td.num.buy", price(nbbo.bid)),
    h("td.num.sell", price(nbbo.ask)),
    phase === "open" ? h("td.num", price(last)) : h(`td.${phaseTone(phase)}`, phase),
  );
}

onPick(body, (symbol) => choose("symbol", symbol));
onSubmit($("#markets form"), ({ symbol }) =>
  act(async () => {
    choose("symbol", (await get(path`markets/${symbol}`)).symbol);
    $("#markets form").reset();
  }),
);
