"""The asyncio shell around the engine: FIX, HTTP, the journal, configuration and the command line.

`server` puts the parts together. Each folder may import only those below it, in this order:
cli, demo, testing, server, admin, market, serving and history, journal, dialect, ports, then fix and
settings.
"""
