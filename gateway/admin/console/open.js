// One port's open orders and quotes. Picking one opens its history.

import { get, path } from "./api.js";
import { $, h, isHeld, onPick, pickable, show, showRows } from "./dom.js";
import { cancel } from "./order.js";
import { choose, chosen } from "./state.js";
import { MARKET_PORT, TICKET_PORT, count, instrument } from "./words.js";

const MOST_ORDERS = 100;
const body = $("#open tbody");
const owners = $("#open select");
let isCurrent = false; // The operator's own act shows at once, even under the pointer.

/** It follows the port chosen under Connections, until another is picked here. */
export async function refresh(ports) {
  const owner = chosen("owner") ?? chosen("port") ?? TICKET_PORT;
  const names = [...ports.map((name) => [name, name]), [TICKET_PORT, "Order ticket"], [MARKET_PORT, "Simulated market"]];
  show(owners, names.map(([value, name]) => h("option", { value }, name)));
  if (owners.value !== owner) owners.value = owner;
  const wasCurrent = isCurrent;
  isCurrent = true;
  if (wasCurrent && isHeld(body)) return;
  const symbol = $("#open input").checked ? (chosen("symbol") ?? "") : "";
  const orders = await get(path`orders?open=true&port=${owner}&symbol=${symbol}&limit=${MOST_ORDERS + 1}`);
  if (wasCurrent && isHeld(body)) return;
  const rows = orders.slice(0, MOST_ORDERS).map(row);
  if (orders.length > MOST_ORDERS) rows.push(h("tr", h("td.empty", { colspan: 9 }, `Only the oldest ${MOST_ORDERS} are shown.`)));
  showRows(body, rows, "Nothing is open.");
}

function row(order) {
  return h(
    order.order_id === chosen("order") ? "tr.chosen" : "tr",
    { ...pickable(order.order_id), title: [order.cl_ord_id, order.time_in_force, ...order.instructions].join(" · ") },
    h("td.mono.short", order.cl_ord_id),
    h(`td.${order.side}`, order.side),
    h("td.rest", instrument(order.symbol)),
    h("td.num", order.price ?? "market"),
    h("td.num", count(order.leaves)),
    h("td.num.dim", count(order.filled)),
    h("td", h("button", { "data-pick": `-${order.order_id}` }, "Cancel")),
  );
}

addEventListener("changed", () => (isCurrent = false));
onPick(body, (id) => (id.startsWith("-") ? cancel(id.slice(1)) : choose("order", id)));
owners.addEventListener("change", () => choose("owner", owners.value));
