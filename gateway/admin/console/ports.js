// The FIX ports, and the chosen one's message log.

import { call, get, path } from "./api.js";
import { $, h, onPick, pickable, showRows } from "./dom.js";
import * as messages from "./messages.js";
import { act, choose, chosen } from "./state.js";
import { count } from "./words.js";

const body = $("#port-list");

export async function refresh() {
  const ports = await get("ports?limit=200");
  const port = ports.find(({ name }) => name === chosen("port"));
  if (ports.length && !port) choose("port", ports[0].name);
  showRows(body, ports.map(row), "No client has logged on.");
  $("#disconnect").disabled = !port?.connected;
  await messages.refresh(port?.name);
}

function row(port) {
  const title = [
    `${port.name}: ${port.connected ? "connected" : "disconnected"}`,
    `${port.begin_string}, ${port.dialect} dialect, EFID ${port.efid}`,
    `${count(port.received)} received, ${count(port.sent)} sent`,
    `next sequence numbers: ${port.next_in} in, ${port.next_out} out`,
  ];
  return h(
    port.name === chosen("port") ? "tr.chosen" : "tr",
    { ...pickable(port.name), title: title.join("\n") },
    h("td.rest", port.connected ? h("span.good", "● ") : h("span.dim", "○ "), port.name),
    h("td.dim", port.role),
  );
}

onPick(body, (name) => choose("port", name));
$("#disconnect").addEventListener("click", () =>
  act(async () => {
    await call("POST", path`ports/${chosen("port")}/faults`, { disconnect: true });
    return `Disconnected ${chosen("port")}`;
  }),
);
