// Auctions and timers that are running, then the auctions that have just ended: most last 100 ms.

import { get } from "./api.js";
import { $, h, onPick, pickable, showRows } from "./dom.js";
import { choose } from "./state.js";
import { count, duration, instrument, timeOfDay } from "./words.js";

const body = $("#auctions tbody");

export async function refresh() {
  const { running, ended } = await get("auctions?limit=30");
  const left = ({ remaining_us }) => (remaining_us === null ? "" : duration(remaining_us));
  const rows = [
    ...running.map((each) => row("tr.running", each, h("span.warn", each.name), left(each))),
    ...ended.map((each) => row("tr", each, h("span.accent", each.auction), timeOfDay(each.time, 0))),
  ];
  showRows(body, rows, "No auction or timer is running.");
}

function row(selector, { symbol, side, size, price }, name, when) {
  return h(
    selector,
    { ...pickable(symbol), title: symbol },
    h("td", name),
    h("td.rest", instrument(symbol, { brief: true })),
    size ? h(`td.num.${side ?? ""}`, count(size), price && `@${price}`) : h("td.num.dim", "none"),
    h("td.num.dim", when),
  );
}

onPick(body, (symbol) => choose("symbol", symbol));
