// The FIX ports, and the chosen one's message log.

import { call, get, path } from "./api.js";
import { $, h, onPick, pickable, show, showRows } from "./dom.js";
import * as messages from "./messages.js";
import * as open from "./open.js";
import { act, choose, chosen } from "./state.js";
import { count } from "./words.js";

const body = $("#port-list");

export async function refresh() {
  const ports = await get("ports?limit=200");
  const port = ports.find(({ name }) => name === chosen("port"));
  if (ports.length && !port) choose("port", ports[0].name);
  showRows(body, ports.map(row), "No client has logged on.");
  const waived = port?.strict_would_refuse ?? [];
  $("#waived").hidden = !waived.length;
  show($("#waived tbody"), waived.map(waivedRow));
  $("#disconnect").disabled = !port?.connected;
  await Promise.all([messages.refresh(port?.name), open.refresh(ports.map(({ name }) => name))]);
}

function row(port) {
  const title = [
    `${port.name}: ${port.connected ? "connected" : "disconnected"}`,
    `${port.begin_string}, ${port.dialect} dialect, EFID ${port.efid}`,
    `${count(port.received)} received, ${count(port.sent)} sent`,
    `next sequence numbers: ${port.next_in} in, ${port.next_out} out`,
  ];
  const waived = port.strict_would_refuse.reduce((sum, rule) => sum + rule.count, 0);
  if (waived) title.push(`strict would have refused ${count(waived)}`);
  return h(
    port.name === chosen("port") ? "tr.chosen" : "tr",
    { ...pickable(port.name), title: title.join("\n") },
    h("td.rest", port.connected ? h("span.good", "● ") : h("span.dim", "○ "), port.name),
    h("td.dim", port.role),
    h("td.num.warn", waived > 0 && count(waived)),
  );
}

const waivedRow = (rule) =>
  h(
    "tr",
    { title: rule.latest },
    h("td.num.warn", count(rule.count)),
    h("td.mono", rule.setting),
    h("td.rest.dim", rule.latest.slice(3).replace(` (strict: ${rule.setting})`, "")),
  );

onPick(body, (name) => {
  choose("owner", null);
  choose("port", name);
});
$("#disconnect").addEventListener("click", () =>
  act(async () => {
    await call("POST", path`ports/${chosen("port")}/faults`, { disconnect: true });
    return `Disconnected ${chosen("port")}`;
  }),
);
