"""The asyncio shell around the engine: FIX, HTTP, the journal, configuration and the command line."""
