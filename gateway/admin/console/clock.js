// The top bar: exchange time, stepping the manual clock, the day roll and the reset.

import { call, get } from "./api.js";
import { $ } from "./dom.js";
import { act } from "./state.js";
import { duration, timeOfDay } from "./words.js";

export async function refresh() {
  const clock = await get("clock");
  $("#day").textContent = clock.trading_day;
  $("#clock-kind").textContent = clock.manual ? "Manual clock" : "Real clock";
  $("#now").textContent = `${timeOfDay(clock.now, clock.manual ? 6 : 0)} UTC`;
  $("#steps").hidden = !clock.manual;
}

async function advance(us) {
  await call("POST", "clock/advance", { us });
  return `Advanced ${duration(us)}`;
}

async function advanceToNextDeadline() {
  const { running } = await get("auctions?limit=1000");
  const waits = running.map((each) => each.remaining_us).filter((us) => us !== null);
  if (!waits.length) throw new Error("No auction or timer is running");
  return advance(Math.min(...waits));
}

function onConfirmed(button, question, route, done) {
  button.addEventListener("click", () => confirm(question) && act(() => call("POST", route).then(() => done)));
}

for (const button of document.querySelectorAll("[data-us]")) {
  button.addEventListener("click", () => act(() => advance(Number(button.dataset.us))));
}
$("#next-deadline").addEventListener("click", () => act(advanceToNextDeadline));
onConfirmed($("#roll"), "Start the next trading day? Day orders are cancelled.", "day/roll", "Rolled the day");
onConfirmed($("#reset"), "Empty every book and counter, and undo day rolls? Clients get no reports.", "reset", "Reset");
