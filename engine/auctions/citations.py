"""The six options auctions do the same things under different rule numbers."""

from typing import Final

from lasalle.engine.events import AuctionType
from lasalle.engine.terms.reasons import Reason

# AIM, C-AIM, SAM and C-SAM letter their paragraphs alike: (a) eligibility, (b) stop price, (c) process,
# (d) conclusion, (e) allocation, (f) customer crosses.
_PAIRED: Final = {
    AuctionType.AIM: "5.37",
    AuctionType.C_AIM: "5.38",
    AuctionType.SAM: "5.39",
    AuctionType.C_SAM: "5.40",
}


class Cited:
    """One reason, under the paragraph that each kind of auction has for it."""

    def __init__(self, letter: str, template: str, paragraph: str) -> None:
        self._reasons = {kind: Reason(letter, template, rule + paragraph) for kind, rule in _PAIRED.items()}
        self._reasons[AuctionType.SUM] = Reason(letter, template, "5.35")
        self._reasons[AuctionType.QCC] = Reason(letter, template, "5.6(c)")
        self._reasons[AuctionType.COA] = Reason(letter, template, "5.33(d)")

    def under(self, kind: int) -> Reason:
        return self._reasons[kind]
