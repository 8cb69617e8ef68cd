"""What a cancel or a replace says again of its order, compared with the order itself.

A replace can change only some terms. Cboe ignores the others, and so do we for the capacity, OpenClose(77)
and a stop price that no longer matters. Any other that differs is refused: the client would believe in an
order that does not exist.
"""

from typing import Final

from lasalle.engine.orders import Order, OrderType, Peg, Routing, TimeInForce
from lasalle.engine.terms.instruments import EQUITY, OPTION, STRATEGY, Instrument, Leg, parse_symbol
from lasalle.engine.terms.reasons import Reason, strict_reason
from lasalle.engine.terms.selection import CALL, PUT, Selection
from lasalle.gateway.dialect import instructions
from lasalle.gateway.dialect.descriptions import INSTRUMENT, read_kind
from lasalle.gateway.dialect.refusals import Refusal, read_id, read_price, read_size
from lasalle.gateway.dialect.symbology import Symbology
from lasalle.gateway.dialect.unread import label
from lasalle.gateway.fix.message import Fields

CANNOT_CHANGE: Final = Reason("Z", "a replace cannot change {tag}")
CONTRADICTS: Final = strict_reason("check_cancels", "Z", "the cancel's {what} is not its order's")


def contradiction(symbology: Symbology, message: Fields, order: Order) -> str:
    """What it says of the side or the instrument that is not so, if anything. A root will do for a series."""
    if message.has(54) and instructions.read_side(message) != order.side * order.orientation:
        return "side"
    instrument = symbology.instrument(order.symbol)
    if instrument.kind == STRATEGY:
        legs = order.legs or symbology.market(order.symbol).strategy_legs()
        if any(entry.has(600) for entry in message.group(555)):
            return "" if _terms_of(symbology.read_legs(message)) == _terms_of(legs) else "set of legs"
        # Symbol(55) is free text beside legs, so only another strategy's ID is a contradiction.
        if read_kind(message, INSTRUMENT) == EQUITY:
            return "symbol"
        named = symbology.strategy_named(message)
        return "" if named in ("", order.symbol) else "symbol"
    selection = symbology.restated(message, instrument)
    return "" if selection.takes(instrument) else _other_term(selection, instrument)


def _other_term(said: Selection, instrument: Instrument) -> str:
    series = parse_symbol(said.symbol)
    if series is not None and series.kind == OPTION and series.root == instrument.root:
        said = Selection(expiry=series.expiry, right=PUT if series.is_put else CALL, strike=series.strike)
    if instrument.kind != OPTION or not Selection(said.class_symbol, said.symbol, said.kind).takes(
        instrument
    ):
        return "symbol"
    if not Selection(expiry=said.expiry).takes(instrument):
        return "expiry"
    return "put or call" if said.strike in (0, instrument.strike) else "strike"


def check_kept_terms(message: Fields, order: Order, kind: int) -> None:
    tag = _changed_type(message, order) or _changed_instruction(message, order, kind)
    if tag:
        raise Refusal(CANNOT_CHANGE.of(label(tag)))


def _terms_of(legs: list[Leg]) -> list[tuple[str, int, int]]:
    return sorted([(leg.symbol, leg.side, leg.ratio) for leg in legs])


def _changed_type(message: Fields, order: Order) -> int:
    """A limit may be dropped or given; nothing else about the type may change."""
    code = message.text(40)
    waits = order.is_stop and not order.triggered
    if order.peg != Peg.NONE:
        allowed = "2P"
    elif order.is_stop:
        allowed = "34" if waits else "1234"
    else:
        allowed = "125B" if order.time_in_force == TimeInForce.ON_CLOSE else "12"
    if code not in allowed:
        return 40
    return 211 if message.has(211) and read_price(message, 211) != order.peg_offset else 0


def _changed_instruction(message: Fields, order: Order, kind: int) -> int:
    """Reads the replace as it would a new order, and compares only what the replace gives."""
    said = Order("", "", "", "", order.side, 0, 0, "")
    said.order_type = OrderType.LIMIT
    if message.has(59) and (message.char(59) != ord("6") or message.has(126) or message.has(432)):
        instructions.read_time_in_force(message, said)
    else:
        said.time_in_force = TimeInForce.GTD if message.has(59) else order.time_in_force
        said.expires_at = instructions.read_expiry(message)
    if said.time_in_force == TimeInForce.GTC and kind == EQUITY:
        said.time_in_force = TimeInForce.DAY
    if message.text(40) in ("5", "B"):
        said.time_in_force = TimeInForce.ON_CLOSE
    instructions.read_handling(message, said, kind)
    instructions.read_extras(message, said)
    post_only = order.routing == Routing.POST_ONLY
    hides = said.hidden or order.all_or_none or order.peg != Peg.NONE
    size = read_size(message, 38) or order.quantity
    minimum = min(order.min_quantity, size)
    new_expiry = order.time_in_force == TimeInForce.GTD and said.expires_at != order.expires_at
    differs = {
        59: said.time_in_force != order.time_in_force,
        126: new_expiry,
        432: new_expiry,
        # The engine ends an order's ISO status once it has rested or moved, so `f` cannot be compared.
        18: said.all_or_none != order.all_or_none
        or (said.peg != order.peg and said.peg != Peg.NONE)
        or ("6" in message.text(18) and not post_only),
        1094: said.peg != order.peg,
        9303: said.routing != order.routing,
        9479: said.on_lock != order.on_lock or (hides != order.hidden and message.char(9479) != ord("v")),
        110: min(said.min_quantity, size) != minimum and order.hidden,
        1462: said.preferred_efid != order.preferred_efid,
        7699: said.custom_group != order.custom_group,
        7928: read_id(message, 7928) != order.prevention,
        8020: said.display_range != order.display_range,
        9355: said.periodic != order.periodic,
        9370: said.auction_id != order.auction_id,
        6253: said.drill_allowance != order.drill_allowance,
        30001: said.opts_out_of_timer != order.opts_out_of_timer,
    }
    for tag in (210, 1138):
        differs[tag] = (read_size(message, tag) == 0) != order.hidden
    differs[115] = read_id(message, 115) != order.efid
    return next((tag for tag, changed in differs.items() if changed and message.has(tag)), 0)
