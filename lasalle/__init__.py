"""Lasalle: a local exchange that speaks Cboe's FIX dialect. `lasalle.testing` is its public Python.

engine, gateway, config and examples here are links to the folders at the top of the checkout. They give
everything one import name, which no user's own `engine` or `gateway` package can hide.
"""

__version__ = "0.1.0"
