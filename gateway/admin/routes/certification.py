"""How far `lasalle certify` has got, and what it asks for."""

from fastapi import APIRouter

from lasalle.gateway.admin.certification import Certification
from lasalle.gateway.admin.desk import AtDesk

router = APIRouter(tags=["ports"])


@router.get("/certification")
async def certification(desk: AtDesk) -> Certification | None:
    """Each step's result so far, and the waiting instruction. Null unless a client is being examined."""
    return desk.certification()
