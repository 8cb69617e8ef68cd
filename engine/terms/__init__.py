"""The market's words: `prices` and sides, `ticks`, `instruments`, a market's `phase`, and `reasons`.

They import nothing from the rest of the engine.
"""
