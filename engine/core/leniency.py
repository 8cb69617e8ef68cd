"""Cboe's strict rules: each either refuses a request, or lets it through and is counted.

The gateway and the engine both come here, and only once a request has broken such a rule. The counts decide
nothing, so they are not stored: they start again at a restart or a reset.
"""

from lasalle.engine.terms.reasons import Reason, Why


class Waiver:
    """How often one strict rule has been waived for one port, and what the latest refusal would have said."""

    def __init__(self, latest: Why) -> None:
        self.count = 0
        self.latest = latest
        self.order_id = 0


class Leniency:
    def __init__(self) -> None:
        self._waivers: dict[str, dict[Reason, Waiver]] = {}  # Ports and reasons are both bounded.

    def refusal(self, enforced: bool, port: str, why: Why, order_id: int = 0) -> Why | None:
        """`why` if its setting is `enforced`. With an `order_id`, working the order again counts no more."""
        if enforced:
            return why
        of_port = self._waivers.get(port)
        if of_port is None:
            of_port = self._waivers[port] = {}
        waiver = of_port.get(why.reason)
        if waiver is None:
            waiver = of_port[why.reason] = Waiver(why)
        if not order_id or order_id != waiver.order_id:
            waiver.count += 1
        waiver.latest = why
        waiver.order_id = order_id
        return None

    def waived(self, port: str) -> list[Waiver]:
        return list(self._waivers.get(port, {}).values())
