// Refused Logons, above everything else: the client itself is told little or nothing.

import { get } from "./api.js";
import { $, h, show } from "./dom.js";
import { count, timeOfDay } from "./words.js";

export async function refresh() {
  // A client that retries makes one row.
  const rows = new Map();
  for (const logon of await get("logons?accepted=false")) {
    const key = JSON.stringify([logon.comp_id, logon.reason]);
    rows.set(key, { ...logon, ...rows.get(key), times: (rows.get(key)?.times ?? 0) + 1 });
  }
  $("#logons").hidden = !rows.size;
  show($("#logons tbody"), [...rows.values()].map(row));
}

const row = ({ time, peer, comp_id, reason, message, times }) =>
  h(
    "tr",
    { title: message },
    h("td.dim.mono", timeOfDay(time, 0)),
    h("td.short.bad", comp_id ?? "unknown"),
    h("td.dim.mono", peer),
    h("td.reason", reason),
    h("td.dim.num", times > 1 && `${count(times)} times`),
  );
