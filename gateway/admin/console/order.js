// One order's history as a timeline: each step with its time, its paragraph and the NBBO at that moment.

import { call, get, path } from "./api.js";
import { $, h, onPick, onSubmit, show } from "./dom.js";
import { act, choose, chosen } from "./state.js";
import { count, instrument, plain, price, stepTone, timeOfDay } from "./words.js";

const MOST_STEPS = 200;
// A history is read from the journal, which costs more than any other question, so it is asked less often.
const OPEN_ORDER_MS = 1500;
const FINISHED_ORDER_MS = 5000; // Its trade may yet be busted.
const panel = $("#order .scroll");
let shown = {};

export async function refresh() {
  const id = chosen("order");
  if (!id) return show(panel, h("p.empty", "Pick an order under Rules applied, look one up, or send one."));
  if (id === shown.id && performance.now() < shown.until) return;
  const began = performance.now();
  const [order] = await get(path`orders?name=${id}`);
  const wait = order?.status === "open" ? OPEN_ORDER_MS : FINISHED_ORDER_MS;
  shown = { id, until: began + wait + 10 * (performance.now() - began) };
  show(panel, order ? [terms(order), timeline(order)] : h("p.empty", `The journal has no order ${id}.`));
}

function terms(order) {
  const side = order.side.toUpperCase();
  const kind = [order.order_type, order.limit, order.time_in_force].filter(Boolean).join(" ");
  const traded = order.filled ? `${count(order.filled)} filled at ${order.average_price}` : "nothing filled";
  return h(
    "div.terms",
    h(
      "div",
      h("strong", h(`span.${order.side}`, side), ` ${count(order.quantity)} ${instrument(order.symbol)}`),
      order.status === "open" && h("button", { "data-pick": order.order_id }, "Cancel"),
      h(`span.tag.${stepTone(order.status)}`, order.status),
    ),
    h("span", [kind, ...order.instructions, traded].join(" · ")),
    h("span.dim", `EFID ${order.efid} · capacity ${order.capacity} · port ${order.port}`),
    h("span.dim.mono", `${order.order_id} · ${order.cl_ord_id}`),
  );
}

function timeline({ history, complete }) {
  const cut = !complete || history.length > MOST_STEPS;
  return h("ol.timeline", cut && h("li.dim", "Earlier steps are left out."), history.slice(-MOST_STEPS).map(step));
}

function step(each) {
  const nbbo = (each.bid || each.offer) && `NBBO ${price(each.bid)} × ${price(each.offer)}`;
  return h(
    `li.${stepTone(each.step)}`,
    h(
      "div",
      h("strong", each.step),
      each.paragraph && h("span.tag.accent", each.paragraph),
      h("time.mono.dim", timeOfDay(each.time, 6)),
    ),
    h("div.words", each.summary),
    each.text && h("div.words", plain(each.text)),
    each.legs.map((leg) => h("div.dim", `${leg.side} ${leg.size} ${instrument(leg.symbol)} at ${leg.price}`)),
    h("div.dim", [nbbo, !each.reported && "not reported to the client"].filter(Boolean).join(" · ")),
  );
}

/** Whoever's it is: a FIX client gets an unsolicited report. */
export const cancel = (id) => act(() => call("DELETE", path`orders/${id}?force=true`).then(() => `Cancelled ${id}`));

addEventListener("changed", () => (shown = {}));
onPick(panel, cancel);
onSubmit($("#order form"), ({ id }) => choose("order", id ?? null));
