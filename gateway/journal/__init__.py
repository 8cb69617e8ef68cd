"""The journal: what came in, what it did and what went out, stored before anything is sent.

A batch is one row of three blobs, each a run of records (`records`):

    state      order images, facts, counters and sequence numbers    read by `recovery`
    steps      what happened to each order, and why                  read by `history`
    traffic    messages both ways, and operators' commands           read for resends, and by `replay`

`journal` is the write path, `store` the only SQL, and `folder` opens both. Batches are indexed a
segment at a time, so a commit is one insert. docs/journal.md gives the format byte by byte.

It may use the engine's types, the FIX layer and the settings. It runs no rule and touches no socket.
"""
