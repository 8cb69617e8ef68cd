"""Logs go to standard error: readable on a terminal, one JSON object a line anywhere else.

Modules call `structlog.get_logger()`. Only the command line calls `configure`, so a program that embeds
the exchange keeps its own logging.
"""

import logging
import sys
from typing import Literal

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

Level = Literal["debug", "info", "warning", "error"]
Format = Literal["auto", "console", "json"]


def _escape_controls(_logger: WrappedLogger, _method: str, event: EventDict) -> EventDict:
    """A client's text must not move the cursor or forge a line on the operator's terminal."""
    for key, value in event.items():
        if isinstance(value, str) and not value.isprintable():
            event[key] = value.encode("unicode_escape").decode()
    return event


def configure(level: Level = "info", form: Format = "auto") -> None:
    terminal = sys.stderr.isatty()
    stamp: list[Processor] = [structlog.processors.add_log_level, structlog.processors.TimeStamper("iso")]
    render: list[Processor]
    if form == "console" or (form == "auto" and terminal):
        # Plain tracebacks: rich's would print local variables, a Logon's password among them.
        console = structlog.dev.ConsoleRenderer(
            colors=terminal, sort_keys=False, exception_formatter=structlog.dev.plain_traceback
        )
        render = [_escape_controls, console]
    else:
        render = [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]

    threshold = logging.getLevelNamesMapping()[level.upper()]
    structlog.configure(
        processors=[*stamp, *render],
        wrapper_class=structlog.make_filtering_bound_logger(threshold),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
    )

    # asyncio and uvicorn log through the standard library; give their warnings the same form.
    handler = logging.StreamHandler(sys.stderr)
    strip = structlog.stdlib.ProcessorFormatter.remove_processors_meta
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(foreign_pre_chain=stamp, processors=[strip, *render])
    )
    logging.basicConfig(handlers=[handler], level=max(threshold, logging.WARNING), force=True)
