"""The FastAPI application. It holds no state, so one serves every exchange in the process."""

from difflib import get_close_matches
from functools import cache
from typing import Any

from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.routing import APIRoute
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from lasalle import __version__
from lasalle.gateway.admin.forms import MANY, ONE, Problem
from lasalle.gateway.admin.routes import (
    certification,
    console,
    control,
    markets,
    messages,
    metrics,
    orders,
    ports,
    risk,
    trades,
    underlyings,
)
from lasalle.gateway.journal.errors import JournalError
from lasalle.gateway.serving.sequencer import Stopped
from lasalle.gateway.settings.errors import Senseless

MAX_PROBLEMS = 20
MAX_CAUSE_LENGTH = 500

_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}
_PLAINER = {"extra_forbidden": "not a key of this route", "model_attributes_type": "expected a JSON object"}


class _Application(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """The guard, which stands before the application, is what checks the token."""
        document: dict[str, Any] = _with_standard_bounds(super().openapi())
        document["components"]["securitySchemes"] = {"bearer": {"type": "http", "scheme": "bearer"}}
        document["security"] = [{"bearer": []}, {}]
        document["paths"]["/health"]["get"]["security"] = []
        return document


@cache
def application() -> FastAPI:
    app = _Application(
        title="Lasalle",
        summary="Prices are strings, options go by unpadded OSI symbol, and errors are 4xx with the cause.",
        version=__version__,
        # FastAPI's own pages load their scripts from the internet.
        docs_url=None,
        redoc_url=None,
        separate_input_output_schemas=False,  # A generator would give both the one name.
        dependencies=[Depends(_check_query)],
        generate_unique_id_function=_operation_id,
        responses={"4XX": {"model": Problem, "description": "Refused; nothing was changed"}},
        exception_handlers={
            RequestValidationError: _say_what_is_wrong,
            HTTPException: _refuse,
            Stopped: _unavailable,
            JournalError: _unavailable,
        },
    )
    for module in (
        control,
        markets,
        underlyings,
        trades,
        orders,
        ports,
        messages,
        risk,
        certification,
        metrics,
        console,
    ):
        app.include_router(module.router)
    app.mount(console.ASSETS, StaticFiles(directory=console.FOLDER))
    return app


async def _check_query(request: Request) -> None:
    """A misspelt filter must not pass for none. Other keys, such as a cache buster, are ignored."""
    known = [each.alias for each in request.scope["route"].dependant.query_params]
    lists_open_orders = "open" in known and "open" in request.query_params
    for key in request.query_params:
        if key not in known and (lists_open_orders or get_close_matches(key.lower(), known, cutoff=0.75)):
            raise HTTPException(422, f"{key}: not a parameter of this route, which takes {', '.join(known)}")


def _with_standard_bounds(part: Any) -> Any:
    """Where a validator comes first, pydantic writes a bound under its own name, which no generator knows."""
    if isinstance(part, dict):
        return {_BOUNDS.get(key, key): _with_standard_bounds(value) for key, value in part.items()}
    return [_with_standard_bounds(each) for each in part] if isinstance(part, list) else part


def _operation_id(route: APIRoute) -> str:
    """A generated client's method: `get_book`, `enter_order`. So a route's function must keep its name."""
    return f"get_{route.name}" if route.methods == {"GET"} else route.name


async def _unavailable(_request: Request, cause: Exception) -> JSONResponse:
    return _problem(503, str(cause))


async def _refuse(request: Request, refusal: HTTPException) -> JSONResponse:
    cause = refusal.detail
    if cause in ("Not Found", "Method Not Allowed"):  # the router's own words
        cause = f"there is no route {request.method} {request.scope['path']}; /openapi.json lists them"
    answer = _problem(refusal.status_code, cause)
    answer.headers.update(refusal.headers or {})
    return answer


async def _say_what_is_wrong(_request: Request, error: RequestValidationError) -> JSONResponse:
    """One line of words, like every other refusal. FastAPI's own answer would echo the whole input."""
    causes = []
    for problem in error.errors()[:MAX_PROBLEMS]:
        source, *keys = (key for key in problem["loc"] if key not in (ONE, MANY))
        if isinstance(senseless := problem.get("ctx", {}).get("error"), Senseless):
            keys += senseless.place
        cause = _PLAINER.get(problem["type"]) or problem["msg"].removeprefix("Value error, ")
        if problem["type"] == "json_invalid":
            causes.append(f"the body is not JSON: {problem['ctx']['error']} at character {keys[0]}")
        else:
            causes.append(f"{'.'.join(map(str, keys)) or source}: {cause[:1].lower()}{cause[1:]}")
    return _problem(422, "; ".join(causes))


def _problem(status: int, cause: str) -> JSONResponse:
    """A cause may quote the request, which may be long, or hold half of a surrogate pair."""
    if len(cause) > MAX_CAUSE_LENGTH:
        cause = f"{cause[: MAX_CAUSE_LENGTH // 2]}...{cause[-MAX_CAUSE_LENGTH // 2 :]}"
    return JSONResponse({"detail": cause.encode(errors="backslashreplace").decode()}, status)
