// The chosen instrument's class as an option chain: one expiry, with calls and puts either side of the strike.

import { get, path } from "./api.js";
import { $, h, onPick, pickable, show, showRows } from "./dom.js";
import { choose, chosen } from "./state.js";
import { day, phaseTone, price } from "./words.js";

const MOST_STRIKES = 41;
const body = $("#chain tbody");
const expiries = $("#chain select");
let asked = {}; // An expiry picked here holds until another instrument is chosen.
let centred = "";

export async function refresh() {
  const symbol = chosen("symbol");
  if (!symbol) return showRows(body, [], "Open a symbol to see its options.");
  if (asked.symbol !== symbol) asked = {};
  const expiry = asked.expiry ? path`&expiry=${asked.expiry}` : "";
  const chain = await get(path`chains/${symbol}?limit=${MOST_STRIKES}` + expiry);
  show(expiries, chain.expiries.map((each) => h("option", { value: each }, day(each))));
  expiries.hidden = !chain.expiries.length;
  if (expiries.value !== asked.expiry && expiries.value !== chain.expiry) expiries.value = chain.expiry;
  $("#chain .underlying").textContent = [chain.symbol, chain.underlying >= 1 ? (+chain.underlying).toFixed(2) : chain.underlying].filter(Boolean).join(" ");
  const rows = chain.strikes.map((each) => row(each, chain));
  if (chain.left_out) rows.push(h("tr", h("td.empty", { colspan: 7 }, `${chain.left_out} more strikes lie farther out.`)));
  show(body, rows.length ? rows : h("tr", h("td.empty", { colspan: 7 }, `No option on ${chain.symbol} is in use.`)));
  if (rows.length && centred !== chain.symbol + chain.expiry) {
    centred = chain.symbol + chain.expiry;
    const middle = body.querySelector(".chosen")?.parentNode ?? body.rows[rows.length >> 1];
    $("#chain .scroll").scrollTop = middle.offsetTop - $("#chain .scroll").clientHeight / 2;
  }
}

function row({ strike, root, call, put }, { symbol, underlying }) {
  const above = underlying && Math.sign(underlying - strike);
  const label = h("td.mid.strike", root !== symbol && h("span.dim", `${root} `), String(+strike));
  return h("tr", cells(call, above > 0), label, cells(put, above < 0));
}

function cells(series, inTheMoney) {
  if (!series) return [h("td"), h("td"), h("td")];
  const { symbol, nbbo, last, phase } = series;
  const cell = `td.num${inTheMoney ? ".in" : ""}${symbol === chosen("symbol") ? ".chosen" : ""}`;
  const picks = { "data-pick": symbol, title: symbol };
  return [
    h(`${cell}.buy`, { ...picks, ...pickable(symbol) }, price(nbbo.bid)),
    h(`${cell}.sell`, picks, price(nbbo.ask)),
    phase === "open" ? h(cell, picks, price(last)) : h(`${cell}.${phaseTone(phase)}`, picks, phase),
  ];
}

onPick(body, (symbol) => choose("symbol", symbol));
expiries.addEventListener("change", () => {
  asked = { symbol: chosen("symbol"), expiry: expiries.value };
  dispatchEvent(new Event("changed"));
});
