"""What reads a journal: an order's `story` and the `search` for it, `replay` and its `comparison`, `fix_log`.

It may use the journal's readers, the dialect and the engine. It writes nothing.
"""
