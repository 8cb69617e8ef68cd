"""The matching engine: a deterministic state machine with no I/O, clock or FIX. Not public API."""
