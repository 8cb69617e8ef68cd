// The latest steps that a rule caused. Picking one opens that order's history.

import { get } from "./api.js";
import { $, h, isHeld, onPick, pickable, showRows } from "./dom.js";
import { choose, chosen } from "./state.js";
import { plain, stepTone, timeOfDay } from "./words.js";

const body = $("#rulings tbody");

export async function refresh() {
  if (isHeld(body)) return;
  const rulings = (await get("rulings?limit=100")).filter(({ step }) => $("#notes").checked || step !== "noted");
  if (isHeld(body)) return;
  if (rulings.length && !chosen("order")) choose("order", rulings[0].order_id);
  showRows(body, rulings.map(row), "When a rule refuses, moves or cancels an order, it shows here.");
}

function row({ time, paragraph, step, order_id, cl_ord_id, text }) {
  return h(
    order_id === chosen("order") ? "tr.chosen" : "tr",
    { ...pickable(order_id), title: text },
    h("td.mono.dim", timeOfDay(time, 0)),
    h("td", h("span.tag.accent", paragraph)),
    h(`td.${stepTone(step)}`, step),
    h("td.mono.short", cl_ord_id),
    h("td.rest", plain(text)),
  );
}

onPick(body, (id) => choose("order", id));
