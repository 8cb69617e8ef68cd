"""How an order meets the book: `matching`, `allocation` at one price, and match trade `prevention`.

It stands on `core`, and names no rule and no auction.
"""
