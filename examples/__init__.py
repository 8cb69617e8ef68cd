"""Clients, tests and scenarios to start from. `lasalle init --examples` writes a copy of this folder."""
