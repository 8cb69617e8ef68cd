"""Cboe's protections, and what each venue does its own way, one rule a file.

They may use `core`, `book`, `order_types` and `complex`, and name no auction.
"""
