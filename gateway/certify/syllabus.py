"""The steps of a certification: those that ship, then the user's own. Each is a scenario with more verbs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from lasalle.gateway.certify import session, trading
from lasalle.gateway.certify.bench import Move
from lasalle.gateway.settings import SettingsError
from lasalle.gateway.settings.base import Name
from lasalle.gateway.testing.scenarios import reading
from lasalle.gateway.testing.scenarios.reading import Heading, Scenario

GROUPS = ("session", "orders", "recovery", "protections", "risk", "auctions")
SHIPPED = [Path(__file__).with_name("steps") / f"{group}.yaml" for group in GROUPS]

# One exchange serves every step, so no step can choose its settings or restart it.
_VERBS = (
    session.MOVES | trading.MOVES | {verb: kind for verb, kind in reading.STEPS.items() if verb != "restart"}
)
_NOT_HERE = ("config", "config_file", "start", "seed")


class StepHeading(Heading):
    group: Name | None = None  # The default is the file's name.
    shows: str = ""


@dataclass(frozen=True)
class Trial:
    """One step of a certification. Its scenario's lines are its moves."""

    group: str
    shows: str
    scenario: Scenario

    def clients(self) -> list[str]:
        """The examiner's own, which take the other side."""
        named = (name for _, move in self.scenario.steps for name in move.clients())
        return list(dict.fromkeys((*self.scenario.heading.clients, *named)))


def read(own: Iterable[Path] = ()) -> list[Trial]:
    """Or a SettingsError, before anything has run."""
    files = [*SHIPPED, *reading.find(own)]
    return [_trial(scenario) for file in files for scenario in reading.read(file, _VERBS, StepHeading)]


def _trial(scenario: Scenario) -> Trial:
    heading = scenario.heading
    assert isinstance(heading, StepHeading)
    if problems := list(_problems(scenario)):
        raise SettingsError(*problems)
    return Trial((heading.group or scenario.path.stem).lower(), " ".join(heading.shows.split()), scenario)


def _problems(scenario: Scenario) -> Iterator[str]:
    for key in _NOT_HERE:
        if key in scenario.heading.model_fields_set:
            yield f"{scenario.path}:{scenario.line}: {key} is for the whole run; give it on the command line"
    is_the_clients: dict[str | None, bool] = {}
    for line, move in scenario.steps:
        where, is_move = f"{scenario.path}:{line}", isinstance(move, Move)
        for name in (move.refers_to(), *(move.open if isinstance(move, trading.AskCloseOut) else ())):
            if name is not None and is_the_clients.get(name) != is_move:
                whose = "the client was asked for" if is_move else "we sent"
                yield f"{where}: {name} is not an order that {whose}"
        is_the_clients |= dict.fromkeys(move.names(), is_move)
    if not any(isinstance(move, Move) for _, move in scenario.steps):
        yield f"{scenario.path}:{scenario.line}: the step asks nothing of the client, so cannot fail it"


def groups_of(trials: Sequence[Trial]) -> list[str]:
    return list(dict.fromkeys(trial.group for trial in trials))
