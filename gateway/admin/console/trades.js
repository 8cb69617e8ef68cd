// Time and sales of the chosen instrument, and its chart. Picking a trade offers to bust or correct it.

import { call, get, path } from "./api.js";
import { draw } from "./chart.js";
import { $, h, isHeld, onPick, onSubmit, pickable, show, showRows } from "./dom.js";
import { act } from "./state.js";
import { count, instrument, plain, timeOfDay } from "./words.js";

const MOST_POINTS = 150;
const body = $("#trades tbody");
const dialog = $("#trade");
const form = $("#trade form");
let watched = {}; // The exchange keeps no history of the NBBO, so the page keeps what it has seen.
let picked;
let isCurrent = false; // The operator's own act shows at once, even under the pointer.

/** `market` is the chosen instrument's, with the `time`; or undefined. */
export async function refresh(market) {
  const wasCurrent = isCurrent;
  isCurrent = true;
  const trades = market ? await get(path`trades?symbol=${market.symbol}&limit=${MOST_POINTS}`) : [];
  if (!(wasCurrent && isHeld(body))) showRows(body, trades.slice(0, 50).map(row), "No trades yet.");
  const sales = trades.filter(({ status }) => status !== "busted").reverse();
  // A quote's `id` puts it after the last trade that had been made; the sort is stable.
  const points = [...sales, ...(market ? watch(market, trades[0]?.id ?? 0) : [])].sort((one, other) => one.id - other.id);
  draw($("#chart svg"), points.slice(-MOST_POINTS));
}

function watch({ symbol, time, nbbo }, id) {
  const before = watched.quotes?.at(-1);
  if (watched.symbol !== symbol || id < before?.id || time < before?.time) watched = { symbol, quotes: [] };
  const last = watched.quotes.at(-1) ?? { bid: null, ask: null };
  if (last.bid !== nbbo.bid || last.ask !== nbbo.ask) watched.quotes = [...watched.quotes, { id, time, ...nbbo }].slice(-MOST_POINTS);
  return watched.quotes;
}

function row({ id, time, price, size, side, auction, status }) {
  return h(
    `tr.${status}`,
    { ...pickable(id), title: `Trade ${id}: bust or correct it` },
    h("td.mono.dim", timeOfDay(time)),
    h(`td.num.${side ?? "warn"}`, price),
    h("td.num", count(size)),
    h("td.warn.rest", [auction, status !== "traded" && status].filter(Boolean).join(", ")),
  );
}

const party = (side, { efid, port, cl_ord_id, exec_id }) =>
  h("tr", h(`td.${side}`, side === "buy" ? "Buyer" : "Seller"), [efid, port, cl_ord_id, exec_id].map((text) => h("td.mono", text)));

addEventListener("changed", () => (isCurrent = false));
onPick(body, (id) =>
  act(async () => {
    picked = await get(path`trades/${id}`);
    $("#trade h2").textContent = `Trade ${id} · ${instrument(picked.symbol)} · ${timeOfDay(picked.time)} · ${picked.status}`;
    show($("#trade tbody"), party("buy", picked.buyer), party("sell", picked.seller));
    form.elements.price.value = picked.price;
    form.elements.quantity.value = picked.size;
    for (const control of form.elements) control.disabled = picked.status === "busted";
    $("#trade output").textContent = "";
    dialog.showModal();
  }),
);

$("#trade .close").addEventListener("click", () => dialog.close());
onSubmit(form, async (terms, verb) => {
  try {
    const { id, status, trades, not_told } = await call("POST", path`trades/${picked.id}/${verb}`, verb === "correct" ? terms : undefined);
    dialog.close();
    const others = trades.length > 1 ? ", with the other legs of its complex order" : "";
    const untold = not_told.length ? `. Not told, for want of trade_breaks: ${not_told.join(", ")}` : "";
    act(() => `Trade ${id} is ${status}${others}${untold}`);
  } catch (error) {
    $("#trade output").textContent = plain(error.message);
  }
});
