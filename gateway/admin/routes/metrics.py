"""Prometheus metrics, read at each scrape from counts that the exchange keeps anyway."""

from collections.abc import Iterator, Mapping

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, InfoMetricFamily, Metric
from prometheus_client.registry import Collector

from lasalle import __version__
from lasalle.engine.events import AUCTION_NAMES, STEP_NAMES
from lasalle.gateway.admin.desk import AtDesk, Desk
from lasalle.gateway.build import COMPILED
from lasalle.gateway.serving.log import log

_PREFIX = "lasalle"

router = APIRouter(tags=["exchange"])


@router.get("/metrics", response_class=Response)
async def metrics(desk: AtDesk) -> Response:
    """Prometheus text. Every name starts with `lasalle_`."""
    registry = CollectorRegistry()
    registry.register(_Readings(desk))
    ProcessCollector(namespace=_PREFIX, registry=registry)
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


class _Readings(Collector):
    """No label holds a client's text, so the number of series is fixed whatever clients send."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def collect(self) -> Iterator[Metric]:
        build = {"version": __version__, "compiled": str(COMPILED).lower()}
        yield InfoMetricFamily(f"{_PREFIX}_build", "The running build", value=build)
        yield from self._market()
        yield from self._gateway()

    def _market(self) -> Iterator[Metric]:
        tape, exchange = self._desk.tape, self._desk.exchange
        steps = dict(zip(STEP_NAMES, tape.step_counts, strict=True))
        auctions = dict(zip(AUCTION_NAMES[1:], tape.auction_counts[1:], strict=True))
        yield _counter_by("step", "order_steps", "Steps in the lives of orders and quotes", steps)
        yield _counter_by("paragraph", "rulings", "Order steps that a rule caused", tape.paragraph_counts)
        yield _counter_by("type", "auctions", "Auctions ended", auctions)
        yield _counter("trades", "Trades on this exchange", tape.trade_count)
        yield _counter("volume", "Contracts and shares traded", tape.volume)
        yield _counter("risk_trips", "Risk limits tripped", tape.trip_count)
        yield _gauge("instruments", "Instruments listed", len(exchange.markets()))
        yield _gauge("running_timers", "Auctions, drill-throughs and quote timers", len(exchange.processes()))

    def _gateway(self) -> Iterator[Metric]:
        counters = self._desk.counters
        ports = list(self._desk.ports.by_name.values())
        messages = {
            "in": sum(port.traffic.messages_in for port in ports),
            "out": sum(port.traffic.messages_out for port in ports),
        }
        yield _counter_by("direction", "fix_messages", "FIX messages", messages)
        yield _counter("session_rejects", "Session rejects sent", sum(p.session.rejects for p in ports))
        yield _counter("commands", "Commands run", counters.commands)
        yield _counter("batches", "Batches committed to the journal", counters.batches)
        yield _counter("connections", "FIX connections accepted", counters.connections)
        yield _counter("refused_connections", "Connections over the limit", counters.refused_connections)
        yield _counter("refused_logons", "Logons refused", counters.refused_logons)
        yield _counter("slow_readers", "Clients cut off for not reading", counters.slow_readers)
        yield _counter("internal_errors", "Faults in the exchange itself", counters.internal_errors)
        yield _counter("dropped_log_lines", "Log lines that could not be written", log.dropped)
        yield _gauge("ports_connected", "Ports logged on", sum(port.connected for port in ports))


def _counter(name: str, meaning: str, value: int) -> Metric:
    return CounterMetricFamily(f"{_PREFIX}_{name}", meaning, value=value)


def _gauge(name: str, meaning: str, value: int) -> Metric:
    return GaugeMetricFamily(f"{_PREFIX}_{name}", meaning, value=value)


def _counter_by(label: str, name: str, meaning: str, values: Mapping[str, int]) -> Metric:
    family = CounterMetricFamily(f"{_PREFIX}_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
