"""The Risk Monitor Mechanism and the kill switch, Cboe Rule 5.34(c)(4). They reach across classes.

monitor          where the engine calls in; (C) and (D), what a trip does and when
scope            (A): a class, an EFID or an EFID group
measures         (A)(i) to (iv), (B) and (F): what one fill adds
program          (A): which counters a fill reaches; (A)(v), risk trips
counter, tally   one count over an interval or the day, and its exact sum
lockouts, pull   (C): refusing new interest, and cancelling what is open
resets           (E)
kill_switch      (G)
stored_limits    limits that were changed while trading

It stands on `core` alone.
"""
