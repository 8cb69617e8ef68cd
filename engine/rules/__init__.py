"""Cboe's price protections and risk controls, one rule a file."""
