"""Cboe's price protections and the quote protection timer, one rule a file.

They may use `core`, `book`, `order_types` and `complex`, and name no auction.
"""
