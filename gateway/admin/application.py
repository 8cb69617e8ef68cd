"""The FastAPI application. It holds no state, so one serves every exchange in the process."""

from functools import cache

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles

from gateway import __version__
from gateway.admin.forms import Problem
from gateway.admin.routes import console, control, markets, metrics, orders, ports
from gateway.journal.errors import JournalError
from gateway.sequencer import Stopped

MAX_PROBLEMS = 20


@cache
def application() -> FastAPI:
    app = FastAPI(
        title="Lasalle",
        summary="Prices are strings, options go by unpadded OSI symbol, and errors are 4xx with the cause.",
        version=__version__,
        # FastAPI's own pages load their scripts from the internet.
        docs_url=None,
        redoc_url=None,
        responses={"4XX": {"model": Problem, "description": "Refused; nothing was changed"}},
        exception_handlers={
            RequestValidationError: _say_what_is_wrong,
            Stopped: _unavailable,
            JournalError: _unavailable,
        },
    )
    for module in (control, markets, orders, ports, metrics, console):
        app.include_router(module.router)
    app.mount(console.ASSETS, StaticFiles(directory=console.FOLDER))
    return app


async def _unavailable(_request: Request, cause: Exception) -> JSONResponse:
    return JSONResponse({"detail": str(cause)}, 503)


async def _say_what_is_wrong(_request: Request, error: RequestValidationError) -> JSONResponse:
    """One line of words, like every other refusal. FastAPI's own answer would echo the whole input."""
    causes = []
    for problem in error.errors()[:MAX_PROBLEMS]:
        source, *keys = problem["loc"]
        cause = problem["msg"].removeprefix("Value error, ")
        if problem["type"] == "json_invalid":
            causes.append(f"the body is not JSON: {problem['ctx']['error']} at character {keys[0]}")
        else:
            causes.append(f"{'.'.join(map(str, keys)) or source}: {cause[:1].lower()}{cause[1:]}")
    return JSONResponse({"detail": "; ".join(causes).encode(errors="backslashreplace").decode()}, 422)
