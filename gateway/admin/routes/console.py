"""The console's page. Its scripts and styles are plain files beside it, and hold no data."""

from pathlib import Path

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

ASSETS = "/console"
FOLDER = Path(__file__).parents[1] / "console"

router = APIRouter()


def page() -> HTMLResponse:
    return HTMLResponse((FOLDER / "index.html").read_bytes())


@router.get("/", include_in_schema=False)
async def console() -> HTMLResponse:
    return page()
