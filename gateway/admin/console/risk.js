// Lockouts, each with its reset, then how near each risk limit is, nearest first.

import { call, get } from "./api.js";
import { $, h, onPick, show } from "./dom.js";
import { act } from "./state.js";
import { duration } from "./words.js";

const list = $("#risk .scroll");

export async function refresh() {
  const { counters, lockouts } = await get("risk?limit=30");
  const rows = [...lockouts.map(lockout), ...counters.map(gauge)];
  show(list, rows.length ? rows : h("p.empty", "No risk limit is counting."));
}

const scope = (each) => [each.efid ?? each.group, each.class].filter(Boolean).join(" · ");

function lockout(each) {
  const reset = { efid: each.efid, group: each.group, class: each.class, custom_group: each.custom_group };
  return h(
    "div.lockout",
    { title: each.text },
    h("strong", scope(each)),
    h("span.bad", each.self_imposed ? "locked itself out" : "locked out"),
    h("button", { "data-pick": JSON.stringify(reset) }, "Reset"),
  );
}

function gauge(each) {
  const tone = each.tripped ? "bad" : each.percent >= 70 ? "warn" : "accent";
  return h(
    "div.gauge",
    h("strong", scope(each)),
    h("span.dim", `${each.measure} / ${each.interval_ms ? duration(each.interval_ms * 1000) : "day"}`),
    h("span.mono", each.used, h("span.dim", `/${each.limit}`)),
    h(`div.track.${tone}`, {
      role: "meter",
      "aria-label": `${scope(each)} ${each.measure}`,
      "aria-valuenow": Math.min(100, each.percent),
      style: `--share: ${each.percent}%`,
    }),
  );
}

onPick(list, (reset) => act(() => call("POST", "risk/reset", JSON.parse(reset)).then(() => "Risk reset")));
