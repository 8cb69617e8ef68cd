"""The journal: what came in, what it did and what went out, stored before anything is sent.

A batch is three blobs, each a run of records (`records`):

    state      order images, facts, counters and sequence numbers    read by `recovery`
    steps      what happened to each order, and why                  read by `history`
    traffic    messages both ways, and operators' commands           read for resends, and by `replay`

`journal` is the write path, and `folder` opens it. The `store` writes `batches` to the `tail`, and moves
them a segment at a time to the `database`, which indexes them; `format_1` reads the rows of an older
folder. docs/journal.md gives the format byte by byte.

It may use the engine's types, the FIX layer and the settings. It runs no rule and touches no socket.
"""
