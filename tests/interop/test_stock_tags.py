"""Every tag that a stock dictionary allows on a request is read, refused by its name, or mere information."""

import re

import pytest

from lasalle.gateway.dialect.definition import requests
from lasalle.gateway.dialect.unread import INFORMATION
from lasalle.gateway.fix.standard import VERSIONS
from tests.gateway.dialect.floor import PARTS, SPREAD, Floor, cross
from tests.interop.test_dialect_dictionary import stock

BUY = "11=1|54=1|38=1|40=2|44=1"
# A plain cancel and a status request name an order by its ID, and whatever else they say changes nothing.
REQUESTS = {
    "D": f"{BUY}|{PARTS}",
    "G": "11=2|41=1|38=1|44=1",
    "AC": "11=2|41=1|38=1|44=1",
    "AB": f"{BUY}|{SPREAD}",
    "c": f"320=R|{SPREAD}",
    "s": cross(),
    "i": f"117=Q|296=1|302=S|295=1|299=E|{PARTS}|132=1|134=1",
    "Z": f"117=Q|298=1|295=1|{PARTS}",
    "V": f"262=M|263=0|146=1|{PARTS}",
    "q": "11=K|530=7",
    "AF": "584=K|585=7",
    "e": f"324=K|263=0|{PARTS}",
}
# Judged by the standard's own names, so that the product's table cannot vouch for itself.
MEANINGFUL = re.compile(
    "Price|Px|Qty|Quantity|Size|Peg|Discretion|Trigger|Display|Floor|Show|ExecInst|Strike|Maturity|Sfx|PutOrCall"
    "|Multiplier|Currency|Settl|Expire|Effective|ValidUntil|TimeInForce|Session|Capacity|Restriction|Strategy"
    "|SecurityType|CFI|Product|Match|Side$|OrdType"
)
CHANGES_NOTHING = {
    *("PrevClosePx", "UnderlyingPx", "MidPx", "MDEntrySize", "MinPriceIncrement", "MinPriceIncrementAmount"),
    *("AllocQty", "AllocShares", "LegAllocQty", "CommCurrency", "CustOrderCapacity", "ProductComplex"),
    *("OpenCloseSettlFlag", "OpenCloseSettleFlag", "SettlMethod"),
}


def tags(members):
    return {tag for member in members for tag in {member.tag} | tags(member.entry)}


@pytest.mark.parametrize("version", VERSIONS)
def test_no_tag_is_dropped(version):
    trader = Floor(version=version, cboe=False).connect("MM")
    trader.send("D", REQUESTS["D"])
    ours = {request.msg_type: tags(request.members) for request in requests(version)}
    dropped = set()
    for msg_type in REQUESTS.keys() & stock(version).messages.keys():
        unread = sorted(tags(stock(version).messages[msg_type].members) - ours[msg_type])
        # SP2 has thousands of tags for swaps, which all meet the same line of code.
        for tag in [tag for tag in unread if tag < 1500 or tag % 97 == 0]:
            field = stock(version).fields[tag]
            if tag in INFORMATION or field.name in CHANGES_NOTHING:
                if MEANINGFUL.search(field.name) and field.name not in CHANGES_NOTHING:
                    dropped.add(field.name)
            elif (msg_type, field.name) == ("V", "SettlDate"):  # A symbol has one book.
                continue
            elif field.type not in ("LENGTH", "DATA", "XMLDATA"):
                answer = trader.send(msg_type, f"{REQUESTS[msg_type]}|{tag}=77")[0]
                says_why = version != "FIX.4.2" or msg_type != "e"
                if not (
                    re.search(rf"\({tag}\)|tag {tag}\b", answer.text(58))
                    if says_why
                    else answer.text(326) == "20"
                ):
                    dropped.add(f"{field.name} on {msg_type}")
    assert dropped == set()
