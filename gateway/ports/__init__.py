"""The exchange's lasting record of each FIX client, connected or not: its `port` and its `counters`.

It may use the FIX layer and the settings. It has no socket, and reads no order.
"""
