"""What a logged request holds: the orders in it, and the fields to send again."""

from collections.abc import Iterator
from itertools import takewhile

from lasalle.engine.terms.prices import format_price
from lasalle.gateway.playback.fix_log import Logged
from lasalle.gateway.playback.stage import Pairs
from lasalle.gateway.playback.stories import Story

# The session's own fields, and encoded text, whose length a log does not keep true.
_LEFT_OUT = frozenset(
    (8, 9, 10, 34, 35, 43, 49, 50, 52, 56, 57, 122, 128, 129, 142, 143, 144, 145, 347, 369)  # noqa: RUF005
    + (89, 90, 91, 93, 212, 213, 354, 355, 627, 628, 629, 630, 1128, 1129)
)
_HEADER = (97, 115, 116)
_QUOTE_SIDES = (("1", 132, 134), ("2", 133, 135))  # Side(54), and the tags of its price and size
_SERIES = frozenset((55, 65, 167, 200, 205, 541, 201, 461, 202))
_NOT_IN_A_MOVE = frozenset((11, 37, 38, 40, 41, 44, 97, 9619))

_STOP = "a stop is elected by trades that the files do not show"
_AUCTION = "it trades in an auction whose other orders the files do not show"
PEGGED = "a peg follows quotes that the files do not show"


def body_of_request(pairs: Pairs) -> bytes:
    """Exactly as logged, so that what the exchange would refuse is refused."""
    kept = sorted(
        (pair for pair in pairs if pair[0] not in _LEFT_OUT), key=lambda pair: pair[0] not in _HEADER
    )
    return "".join(f"{tag}={value}\x01" for tag, value in kept).encode("utf-8", "surrogateescape")


def body_of_move(replace: Logged, story: Story, name: str, price: int) -> bytes:
    """A replace after the pattern of a logged one, which leaves the order its size."""
    kind = "2" if replace.get(40) in ("", "1") else replace.get(40)
    terms = [(11, name), (41, story.ours.name), (38, story.ours.size), (40, kind), (44, format_price(price))]
    return body_of_request([*terms, *(pair for pair in replace.pairs if pair[0] not in _NOT_IN_A_MOVE)])


def body_of_pull(mass_quote: Logged, story: Story) -> bytes:
    """A mass quote that deletes that side of that series alone."""
    _, price, size = _QUOTE_SIDES[story.side < 0]
    head = takewhile(lambda pair: pair[0] != 296, mass_quote.pairs)
    series = [pair for pair in story.terms.pairs if pair[0] in _SERIES]
    group = [(296, "1"), (302, "1"), (311, mass_quote.get(311)), (304, "1"), (295, "1"), (299, story.name)]
    return body_of_request([*head, *(pair for pair in group if pair[1]), *series, (price, "0"), (size, "0")])


def stories_in(request: Logged) -> Iterator[Story]:
    session = request.session
    if request.type in ("D", "AB"):
        story = Story(session, request.get(11), request, "auction" if request.get(9370) else "order")
        story.excuse = _excuse(request)
        yield story
    elif request.type in ("s", "As"):
        for name in (value for tag, value in request.pairs if tag == 11):
            story = Story(session, name, request, "auction")
            story.excuse = _AUCTION
            yield story
    elif request.type == "i":
        for entry in _quote_entries(request):
            for side, price, size in _QUOTE_SIDES:
                if entry.get(price) or entry.get(size):
                    terms = Logged(
                        [*entry.pairs, (54, side), (44, entry.get(price))], request.file, request.line
                    )
                    yield Story(session, entry.get(299), terms, "quote")


def _quote_entries(request: Logged) -> Iterator[Logged]:
    entry: Pairs = []
    root = ""
    for tag, value in (*request.pairs, (299, "")):
        if tag in (299, 302) and entry:
            yield Logged(entry if 55 in dict(entry) else [(55, root), *entry])
            entry = []
        if tag == 311:
            root = value
        elif tag == 299 or entry:
            entry.append((tag, value))


def _excuse(order: Logged) -> str:
    if order.get(40) in ("3", "4"):
        return _STOP
    if order.get(40) in ("5", "B") or order.get(59) in ("2", "7") or order.get(9370) or order.get(9355):
        return _AUCTION
    return PEGGED if order.get(40) == "P" or order.get(1094) or set(order.get(18)) & set("MPRm") else ""
