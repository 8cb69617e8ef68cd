"""A log's sessions as they are played: each one's seat, the IDs that differ here, and our reports."""

from collections import OrderedDict
from itertools import islice

from lasalle.gateway.fix.standard import FIX50SP2, VERSIONS
from lasalle.gateway.playback.fix_log import Logged, read_frame
from lasalle.gateway.playback.house import House
from lasalle.gateway.playback.script import Script, Session
from lasalle.gateway.playback.stage import HOUSE, Auction, Pairs, Refused, Seat, Stage
from lasalle.gateway.playback.stories import OPEN, Stories, Story

_IDS_KEPT = 100_000


class Sessions:
    def __init__(self, script: Script, stories: Stories, stage: Stage) -> None:
        self._script, self._stories, self._stage = script, stories, stage
        self._seats: dict[Session, Seat] = {}
        self._seated: dict[Seat, Session] = {}
        self._strategies: OrderedDict[str, str] = OrderedDict()  # the venue's IDs to ours
        self.filled: dict[Story, int] = {}  # here, in the step at hand, and at what price last
        self.house = House(stage, self.listen)

    def version_of(self, story: Story) -> str:
        return self._seats[story.session].version

    def seat(self, request: Logged) -> Seat:
        session = request.session
        if session not in self._seats:
            begin_string, comp_id, sub_id, venue = session
            logon = self._script.logons.get(session, request)
            chosen = request.get(1128) or logon.get(1137)
            versions = (each.id for each in VERSIONS.values() if chosen and each.appl_ver_id == chosen)
            version = begin_string if begin_string in VERSIONS else next(versions, FIX50SP2)
            # Only at Cboe does TargetSubID(57) ask for its dialect.
            target_sub = logon.get(57) if venue in self._stage.comp_ids else ""
            seat = Seat(version, comp_id + "-LOG" * (comp_id == HOUSE), sub_id, target_sub)
            if any(seat[:3] == other[:3] for other in self._seated):  # One client, and a second venue.
                seat = seat._replace(sub_id=f"{sub_id}{venue}")
            self._seats[session], self._seated[seat] = seat, session
        return self._seats[session]

    def listen(self, request: Logged | None = None) -> list[Logged]:
        """Follow our reports. Returns those to the sender of `request`."""
        heard = []
        filled: dict[Story, int] = {}
        for seat, frame in self._stage.replies():
            reply = read_frame(frame)
            if seat.comp_id == HOUSE:
                self.house.hear(reply)
                continue
            session = self._seated[seat]
            if request is not None and session == request.session:
                heard.append(reply)
            if reply.step in ("", "status", "leg"):
                continue
            story = self._stories.find(session, reply.get(11), reply.side)
            if story is None or story.kind == "stranger":
                continue
            if story.kind != "quote" and story.ours.order_id not in ("", reply.get(37)):
                story = self._stories.find(session, reply.get(41)) or story
            story.ours.follow(reply)
            if reply.step == "fill":
                filled[story] = reply.price(31) or 0
            if reply.get(442) == "3":
                story.symbol = reply.get(55)
            if story.ours.status != OPEN and story.last is None and story.unanswered:
                self._stories.finish(story)
        for story in filled:
            story.met.extend(islice((each for each in filled if each is not story), story.met.maxlen))
        self.filled |= filled
        return heard

    def move_to(self, time: int) -> None:
        self._stage.move_to(time)
        self.listen()

    def with_our_ids(self, request: Logged, changed: Story | None) -> Pairs:
        """Orders, strategies and auctions have other IDs here than they had there."""
        ours = {}
        if request.get(37):
            story = changed or self._stories.find(request.session, f"\x01{request.get(37)}")
            ours[37] = (story and story.ours.order_id) or "NONE"
        if request.type in ("AB", "AC", "As", "F", "G", "H") and request.get(55) in self._strategies:
            ours[55] = self._strategies[request.get(55)]
        if request.get(9370):
            running = self._stage.auctions()
            symbol = ours.get(55, request.instrument)
            here = [each for each in running if each.symbol == symbol] or running
            ours[9370] = (
                min(here, key=lambda each: each.id != request.get(9370)).id if here else request.get(9370)
            )
        request.pairs = [(tag, ours.get(tag, value)) for tag, value in request.pairs]
        return request.pairs

    def note_strategy(self, theirs: str, ours: str) -> None:
        self._strategies[theirs] = ours
        if len(self._strategies) > _IDS_KEPT:
            self._strategies.popitem(last=False)

    def auction_of(self, story: Story) -> Auction | None:
        return next((each for each in self._stage.auctions() if each.symbol == story.symbol), None)

    def await_auction(self, story: Story) -> None:
        if (auction := self.auction_of(story)) is not None:
            self._stage.await_end(auction)
            self.listen()

    def slip_in(self, request: Logged, body: bytes) -> bool:
        """A message of playback's own on the request's session. Returns whether it was taken."""
        try:
            self._stage.send(self.seat(request), request.type, body)
        except Refused:
            return False
        return not any(reply.refuses for reply in self.listen(request))
