// Time and sales of the chosen instrument.

import { get, path } from "./api.js";
import { draw } from "./chart.js";
import { $, h, showRows } from "./dom.js";
import { chosen } from "./state.js";
import { count, timeOfDay } from "./words.js";

export async function refresh() {
  const symbol = chosen("symbol");
  const trades = symbol ? await get(path`trades?symbol=${symbol}&limit=150`) : [];
  showRows($("#trades tbody"), trades.slice(0, 50).map(row), "No trades yet.");
  draw($("#chart svg"), trades.toReversed());
}

function row({ time, price, size, side, auction }) {
  return h(
    "tr",
    h("td.mono.dim", timeOfDay(time)),
    h(`td.num.${side ?? "warn"}`, price),
    h("td.num", count(size)),
    h("td.warn", auction),
  );
}
