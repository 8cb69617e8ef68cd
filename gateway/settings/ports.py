"""`[[port]]`: who may connect over FIX, as which firm, and with what defaults."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, SecretStr, field_validator, model_validator

from lasalle.engine.orders import OnForcedOpening, OnHalt
from lasalle.gateway.settings.base import LOWER, TEMPLATE, UPPER, Name, Table, Whole
from lasalle.gateway.settings.errors import Senseless

SYSTEM_MAX_ORDER_SIZE = 999_999
MAX_PURGE_EFIDS = 10
ON_HALT = {
    None: OnHalt.CLASS_DEFAULT,
    "none": OnHalt.KEEP,
    "day": OnHalt.CANCEL_DAY,
    "all": OnHalt.CANCEL_ALL,
}

Capacity = Annotated[Literal["C", "F", "M", "U", "N", "B", "J", "L", "A", "P", "R"], UPPER]
HaltPolicy = Annotated[Literal["all", "day", "none"], LOWER]
ResetScope = Annotated[Literal["class", "efid", "group"], LOWER]


ON_FORCED_OPENING = {
    "none": OnForcedOpening.KEEP,
    "market": OnForcedOpening.CANCEL_MARKET,
    "all": OnForcedOpening.CANCEL,
}


class PortSettings(Table):
    """One logical port. `comp_id = "*"` is the template for unlisted clients."""

    comp_id: Name
    sub_id: Name | None = None  # None answers to any SenderSubID(50)
    password: SecretStr | None = None
    role: Annotated[Literal["order", "bulk", "purge", "drop", "feed"], LOWER] = "order"
    efid: Name = ""  # filled in with comp_id
    extra_efids: tuple[Name, ...] = ()  # others that OnBehalfOfCompID(115) may name
    firm: Name = ""  # filled in with efid
    cancel_on_disconnect: Annotated[Literal["all", "day", "none"], LOWER] = "all"
    cancel_on_halt: HaltPolicy | None = None  # None leaves it to the class
    cancel_on_forced_opening: Annotated[Literal["none", "market", "all"], LOWER] = "none"
    reset_on_logon: bool = False
    auction_notices: bool = False
    trade_breaks: bool = False  # in the cboe dialect; the standard one always tells of busts
    dialect: Annotated[Literal["auto", "cboe", "standard"], LOWER] = "auto"
    capacity: Capacity | None = None  # None is F for options and A for equities
    match_prevention: str | None = None  # as PreventMatch(7928)
    risk_reset: tuple[ResetScope, ...] = ("class",)
    max_messages_per_second: Annotated[Whole, Field(ge=1)] | None = None
    max_order_size: Annotated[Whole, Field(ge=1, le=SYSTEM_MAX_ORDER_SIZE)] = 25_000
    timestamp_precision: Annotated[Literal["s", "ms", "us", "ns"], LOWER] = "ms"
    # What the standard allows and Cboe does not. None follows the dialect that the port speaks.
    long_ids: bool | None = None
    partial_replace: bool | None = None
    standard_requests: bool | None = None
    # The other strict rules.
    check_cancels: bool = False
    required_tags: bool = False
    purges: bool = True
    bulk_crosses: bool = True
    require_sub_ids: bool = False
    fix42_only: bool = False

    @field_validator("match_prevention")
    @classmethod
    def _modifier_level_group(cls, value: str | None) -> str | None:
        if value is not None and not re.fullmatch("[NOBSDd][FMX][0-9A-Za-z]?", value):
            raise ValueError(
                f"{value!r} is not a PreventMatch(7928) value: write a modifier (N, O, B, S, D or d), "
                'a level (F, M or X) and an optional group, such as "NF"'
            )
        return value

    @field_validator("password")
    @classmethod
    def _fits_a_fix_field(cls, value: SecretStr | None) -> SecretStr | None:
        if value is not None and not (value.get_secret_value() and value.get_secret_value().isprintable()):
            raise ValueError("a password needs printable characters; leave the key out for no password")
        return value

    @model_validator(mode="after")
    def _name_efid_and_firm(self) -> Self:
        if self.comp_id != TEMPLATE:
            # The model is frozen to its users, but these two defaults depend on other keys.
            vars(self).update(efid=self.efid or self.comp_id, firm=self.firm or self.efid or self.comp_id)
        return self

    @model_validator(mode="after")
    def _purges_few_efids(self) -> Self:
        if self.role == "purge" and len(set(self.efids)) > MAX_PURGE_EFIDS:
            raise Senseless(
                f"a purge port has at most {MAX_PURGE_EFIDS} EFIDs; add another port", "extra_efids"
            )
        return self

    @property
    def efids(self) -> tuple[str, ...]:
        """Every EFID the port may trade under, its default first."""
        return (self.efid, *self.extra_efids)

    @property
    def timestamp_decimals(self) -> int:
        return {"s": 0, "ms": 3, "us": 6, "ns": 9}[self.timestamp_precision]

    def for_client(self, comp_id: str) -> "PortSettings":
        """The port that this template gives an unlisted client."""
        efid = self.efid or comp_id
        return self.model_copy(update={"comp_id": comp_id, "efid": efid, "firm": self.firm or efid})
