"""The limits that have no key. tests/gateway/settings checks those that have."""

import re
from pathlib import Path

from lasalle.engine.desks import former_names
from lasalle.engine.risk import kill_switch, resets
from lasalle.gateway.admin import connections, forms, guard, tape
from lasalle.gateway.admin.routes import orders
from lasalle.gateway.cli import outlet
from lasalle.gateway.dialect import crosses, echo, inquiries, market_data, refusals, subscriptions, symbology
from lasalle.gateway.fix import outbound, shapes, values
from lasalle.gateway.market import takers
from lasalle.gateway.ports import counters, faults, logons
from lasalle.gateway.serving import controls, intake
from lasalle.gateway.settings import markets
from lasalle.gateway.testing import watch

PAGE = (Path(__file__).parents[2] / "docs" / "limits.md").read_text()


def test_the_limits_shown_are_those_in_force():
    shown = [int(figure.replace(",", "")) for figure in re.findall(r"\| \| ([\d,]+) \|", PAGE)]
    assert shown == [
        *(
            outbound.MAX_PENDING_RESENDS,
            logons.MAX_ATTEMPTS,
            intake.MAX_LOGON_BYTES,
            len(str(-values.LOWEST - 1)),
        ),
        *(symbology.MAX_LEGS_READ, crosses.MAX_PARTIES_READ, refusals.MAX_REPEATED),
        shapes.MAX_SHAPES,
        former_names.MAX_FORMER_NAMES,
        *(subscriptions.MAX_SUBSCRIPTIONS, subscriptions.MAX_OF_ONE_INSTRUMENT),
        *(market_data.MAX_CLASSES_A_REQUEST, inquiries.MAX_SECURITIES),
        *(kill_switch.MAX_LOCKOUTS, resets.MAX_PAUSES, kill_switch.MAX_REPEATS),
        *(symbology.MAX_REMEMBERED, echo.MAX_REMEMBERED),
        *(guard.BODY_TIMEOUT_S, connections.REQUEST_TIMEOUT_S, connections.MAX_CONNECTIONS, forms.MAX_ROWS),
        *(orders.MAX_TICKETS, controls.MAX_STEP_DAYS, faults.MAX_WAITING),
        *(tape.TRADES_KEPT, tape.RULINGS_KEPT, tape.AUCTIONS_KEPT, counters.RECENT_MESSAGES),
        watch.MAX_MESSAGES,
        *(markets.MAX_MARKETS, markets.MAX_SERIES, takers.LEVELS_A_BEAT),
        outlet.QUEUE_BYTES,
    ]
