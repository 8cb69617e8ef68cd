"""A story as a scenario file, which `lasalle test` plays over real connections.

Its expectations are what the exchange did, so it passes for as long as the fault is there. Correct the last
of them, and it is the fault's test.
"""

import json
from datetime import UTC, datetime

import yaml

from tests.simulation.stories import steps
from tests.simulation.stories.telling import retell

_KINDS = {"4": "cancelled", "5": "replaced", "8": "rejected"}


def write(setting, story):
    lines, times = [], []

    def note(step, now, stage):
        times.append(now)
        reports = _reports(stage)
        words = step.words(now)
        own = words.get("as") or words.get("replace") or words.get("cancel")
        if own is not None and own not in stage.orders and not isinstance(step, steps.Quote | steps.Cross):
            return  # Shrinking has taken away what it refers to.
        if own is not None:
            words["expect"] = reports.pop(own, "nothing")
        lines.append(words)
        lines.extend({"order": name, "expect": expected} for name, expected in reports.items())

    error, _ = retell(setting, story, note)
    start = datetime.fromtimestamp(times[0] // 1_000_000, UTC)
    tables = [f"{name} = {_toml(rows)}" for name, rows in setting.tables.items() if rows]
    return "\n".join(
        [
            *(f"# {line}" for line in f"The referee says: {error or 'nothing'}".splitlines()),
            f"start: {start:%Y-%m-%dT%H:%M:%SZ}",
            "config: |",
            *(f"  {table}" for table in tables),
            f"symbols: {_flow(setting.names)}",
            "steps:",
            *(f"  - {_flow(words)}" for words in lines),
        ]
    )


def _reports(stage):
    """What the last step brought each order, by the name that it was entered under."""
    reports = {}
    for message, _ in stage.heard:
        kind = message.get("150")
        if message["35"] == "9":
            name, expected = message["41"], "cancel_rejected"
        elif message["35"] == "b" and "58" in message:
            name, expected = message["117"], "rejected"
        elif kind in (None, "0") or message.get("442") == "2":
            continue
        elif kind == "F":
            name, expected = message["11"], f"filled {message['32']} at {message['31']}"
        elif kind == "D":
            is_priced = message["378"] != "5" and "44" in message
            name, expected = message["11"], f"repriced to {message['44']}" if is_priced else "restated"
        else:
            name, expected = message.get("41", message["11"]), _KINDS[kind]
        reports.setdefault(stage.name_of(name), []).append(expected)
    return reports


def _flow(table):
    return yaml.safe_dump(table, default_flow_style=True, sort_keys=False, width=1000).strip()


def _toml(value):
    if isinstance(value, dict):
        pairs = (
            f"{key if key.isidentifier() else json.dumps(key)} = {_toml(each)}" for key, each in value.items()
        )
        return f"{{{', '.join(pairs)}}}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value)
