"""The HTTP side of the exchange: the operator's routes, the metrics and the console.

It runs in the exchange's own event loop. A route reads the engine between batches and changes it only by
submitting a command, so it needs no lock, and what it does is journalled like any FIX message.

It is handed a `Desk` with the parts that it may use, and knows nothing of the server that holds them.
`service` runs the `application` behind the `guard`; `routes` are its calls; `tape` keeps what just happened.
"""

from lasalle.gateway.admin.desk import Desk
from lasalle.gateway.admin.service import HttpService

__all__ = ["Desk", "HttpService"]
