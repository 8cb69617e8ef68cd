"""The exchange's lasting record of each FIX client, connected or not: its `port`, `counters` and `faults`.
`logons` lists who tried to log on, and `session_rules` says what Cboe would ask of them.

It may use the FIX layer and the settings. It has no socket, and reads no order.
"""
