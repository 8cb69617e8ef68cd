"""Everything around the engine: FIX, the journal, HTTP and the command line."""
