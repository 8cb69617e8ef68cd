"""Complex orders: a `strategy` of `legs`, its `synthetic` prices, `matching`, `legging` and `resting`.

It stands on `core` and `book`, and names no protection and no auction.
"""
