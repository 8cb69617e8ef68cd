"""`lasalle demo`: four simulated markets, and FIX clients who stage each rule in them.

It knows the exchange only through its sockets: it starts the markets over HTTP, and reads their prices there.
Each quarter of a second is one step of the `scenes`. All prices here are whole cents.

listings   the markets, and the series that the scenes use
traders    a connection that remembers its open orders
floor      who is connected
session    the steps, in real time, rejoining an exchange that restarts
"""
