// The console asks; the exchange never pushes. One round of questions ends before the next begins, so the
// exchange queues nothing for a slow browser, and a busy exchange is asked less often.

import { Refusal, awaitsToken } from "./api.js";
import * as auctions from "./auctions.js";
import * as certification from "./certification.js";
import * as chain from "./chain.js";
import * as clock from "./clock.js";
import * as depth from "./depth.js";
import { $ } from "./dom.js";
import * as logons from "./logons.js";
import * as markets from "./markets.js";
import * as order from "./order.js";
import * as ports from "./ports.js";
import * as risk from "./risk.js";
import * as rulings from "./rulings.js";
import { notify } from "./state.js";
import "./ticket.js";

const PANELS = [clock, markets, depth, chain, auctions, risk, rulings, ports, logons, certification, order];
const PERIOD_MS = 400;
const MAX_PERIOD_MS = 3000;

async function round() {
  const outcomes = await Promise.allSettled(PANELS.map((panel) => panel.refresh()));
  const failure = outcomes.find(({ status }) => status === "rejected")?.reason;
  const live = outcomes[0].status === "fulfilled";
  $("#link").textContent = live ? "live" : awaitsToken() ? "needs a token" : "no answer";
  $("#link").className = `tag ${live ? "good" : "bad"}`;
  if (live && failure instanceof Refusal) notify(failure.message, "bad");
  else if (live && failure) console.error(failure);
}

for (;;) {
  let wake;
  const woken = new Promise((resolve) => (wake = resolve));
  addEventListener("changed", wake);
  const began = performance.now();
  if (!document.hidden && !awaitsToken()) await round();
  setTimeout(wake, Math.min(MAX_PERIOD_MS, PERIOD_MS + 2 * (performance.now() - began)));
  await woken;
  removeEventListener("changed", wake);
}
