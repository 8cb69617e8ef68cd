// The steps of `lasalle certify`, and what it asks for. Hidden on any other exchange.

import { get } from "./api.js";
import { $, h, show } from "./dom.js";

const TONES = { passed: "good", failed: "bad", running: "accent", "not run": "dim" };

let picked = null;

export async function refresh() {
  const board = await get("certification");
  $("#certification").hidden = !board;
  if (!board) return;
  const { steps, instruction, finished } = board;
  const having = (status) => steps.filter((step) => step.status === status);
  const step = steps[picked] ?? having("running")[0] ?? having("failed")[0] ?? steps.at(-1);
  const verdict = having("passed").length === steps.length ? "passed" : finished ? "failed" : "running";
  show(
    $("#certification header"),
    h("h2", `Certification of ${board.comp_id}`),
    h("span.dim", board.disclaimer),
    h(`span.tag.${TONES[verdict]}`, `${having("passed").length} of ${steps.length} passed`),
  );
  show($("#certification tbody"), steps.map((each, index) => row(each, index, each === step)));
  show(
    $("#certification .account"),
    instruction && h("p.instruction", instruction.text),
    h("p", h("strong", step.name), " ", h("span.dim", step.shows)),
    step.detail && h(`pre.mono.${step.status === "failed" ? "bad" : "warn"}`, step.detail),
  );
  if (picked === null) $("#certification .chosen").scrollIntoView({ block: "nearest", container: "nearest" });
}

const row = ({ group, name, status }, index, isChosen) =>
  h(
    isChosen ? "tr.chosen" : "tr",
    { "data-step": index },
    h("td.dim", group),
    h("td", name),
    h("td.num", h(`span.tag.${TONES[status]}`, status)),
  );

$("#certification tbody").addEventListener("click", ({ target }) => {
  const index = Number(target.closest("tr").dataset.step);
  picked = picked === index ? null : index;
  dispatchEvent(new Event("changed"));
});
