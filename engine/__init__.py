"""The matching engine: a deterministic state machine with no I/O, clock or FIX. Not public API.

`exchange` takes `commands`, which carry `orders`, and returns `events`. `settings` configures it, and
`recovery` rebuilds it. An order passes down once: desks, then rules and auctions, then the book.
"""
