// The chosen instrument: its NBBO and its ladder. Picking a price puts it on the ticket.

import { get, path } from "./api.js";
import { showAway } from "./controls.js";
import { $, h, onPick, pickable, show, showRows } from "./dom.js";
import { chosen } from "./state.js";
import * as trades from "./trades.js";
import { count, instrument, phaseTone, price } from "./words.js";

const ROW_PX = 21;
const body = $("#depth tbody");

export async function refresh() {
  const symbol = chosen("symbol");
  if (!symbol) {
    showRows(body, [], "Open a symbol to see its book.");
    return trades.refresh();
  }
  const levels = Math.max(3, Math.floor(($("#depth .scroll").clientHeight / ROW_PX - 2.2) / 2));
  const [market, book, { now }] = await Promise.all([
    get(path`markets/${symbol}`),
    get(path`books/${symbol}?levels=${levels}`),
    get("clock"),
  ]);
  showAway(market);
  show($("#summary"), summary(market));
  for (const label of document.querySelectorAll(".subject")) label.textContent = instrument(market.symbol);
  const most = Math.max(1, ...[...book.bids, ...book.asks].map((level) => level.size));
  const side = (name, depth) => {
    const rungs = withAway(depth, market.away[name], name === "bid" ? -1 : 1);
    return Array.from({ length: levels }, (_, index) => rung(name, rungs[index], most, market.away));
  };
  show(body, side("ask", book.asks).reverse(), spread(book), side("bid", book.bids));
  await trades.refresh({ ...market, time: now });
}

/** The away price has a rung even where our book has nothing. */
function withAway(depth, away, outwards) {
  if (away === null || depth.some((level) => level.price === away)) return depth;
  return [...depth, { price: away, size: 0 }].sort((one, other) => outwards * (one.price - other.price));
}

function rung(side, level, most, away) {
  if (!level) return h("tr", h("td", { colspan: 5 }, "\u00a0"));
  const isBid = side === "bid";
  const bar = { style: `--share: ${(100 * level.size) / most}%` };
  const size = h(isBid ? "td.bid.num" : "td.ask", bar, level.size > 0 && count(level.size));
  const mark = h(isBid ? "td.away.num" : "td.away", away[side] === level.price && count(away[`${side}_size`]));
  const cells = [mark, size, h(isBid ? "td.mid.buy" : "td.mid.sell", level.price), h("td"), h("td")];
  return h("tr", pickable(level.price), isBid ? cells : cells.reverse());
}

function spread({ bids: [bid], asks: [ask] }) {
  const width = bid && ask && (ask.price - bid.price).toFixed(4).replace(/0?0$/, "");
  const words = width ? `spread ${width}` : bid ? "no offer" : ask ? "no bid" : "the book is empty";
  return h("tr.spread", h("td.mid.dim", { colspan: 5 }, words));
}

function summary({ symbol, kind, phase, legs, last, nbbo, away }) {
  const leg = ({ side, ratio, symbol }) => `${side === "buy" ? "+" : "−"}${ratio} ${instrument(symbol)}`;
  const figure = (label, ...value) => h("div.figure", h("div.dim", label), h("div.mono", value));
  return [
    h(
      "div.name",
      h("div", h("strong", instrument(symbol)), h(`span.tag.${phaseTone(phase)}`, phase)),
      h("div.dim", legs.map(leg).join(", ") || `${kind} · ${symbol}`),
    ),
    figure("Last", h("span", { title: "Here, or by an order routed away" }, price(last))),
    figure("NBBO", h("span.buy", price(nbbo.bid)), h("span.by", "×"), h("span.sell", price(nbbo.ask))),
    figure("Away", price(away.bid), h("span.by", "×"), price(away.ask)),
  ];
}

onPick(body, (picked) => ($("#ticket [name=price]").value = picked));
