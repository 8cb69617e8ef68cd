// A port's latest FIX messages, a line each. Picking one shows every field, and its order's history.

import { get, path } from "./api.js";
import { $, h, isHeld, onPick, pickable, show, showRows } from "./dom.js";
import { choose } from "./state.js";
import { timeOfDay } from "./words.js";

// What a line shows, in this order: ExecType, ClOrdID, QuoteID, Side, OrderQty, Symbol, Price and Text.
const GIST = [150, 11, 117, 54, 38, 55, 44, 58];
const body = $("#log");
let shown = [];

export async function refresh(port) {
  if (isHeld(body)) return;
  const heartbeats = $("#heartbeats").checked;
  const latest = port ? await get(path`ports/${port}/messages?limit=30&heartbeats=${heartbeats}`) : [];
  if (isHeld(body)) return;
  shown = latest;
  showRows(body, shown.map(row), "No messages.");
}

const field = (message, tag) => message.fields.find((each) => each.tag === tag);

function row(message, index) {
  const gist = GIST.map((tag) => field(message, tag)).filter(Boolean);
  const words = gist.map(({ meaning, value }) => meaning?.toLowerCase().replaceAll("_", " ") ?? value);
  return h(
    "tr",
    pickable(index),
    h("td.mono.dim", timeOfDay(message.time, 0)),
    h(message.direction === "in" ? "td.warn" : "td.accent", message.direction),
    h("td", message.name),
    h("td.rest.dim", words.join(" · ")),
  );
}

onPick(body, (index) => {
  const message = shown[index];
  const line = ({ tag, name, value, meaning }) =>
    h("tr", h("td.num.dim", tag), h("td", name), h("td.mono", value), h("td.accent", meaning));
  $("#message h2").textContent = `${message.name} · ${message.direction} · ${timeOfDay(message.time, 6)}`;
  show($("#message tbody"), message.fields.map(line));
  $("#message").showModal();
  if (["8", "UCC"].includes(message.type) && /^[0-9A-Z]{12}$/.test(field(message, 37)?.value)) choose("order", field(message, 37).value);
});
