"""What every rule stands on. It names no rule, no order type and no auction. From the bottom up:

timers, reactions, changes    deadlines; what happens because something else did; what the journal keeps
calendar, leniency            the schedule as arithmetic; what Cboe's strict rules would have refused
table, finished, directory    finding an order
venue                         what all markets share: the time, the numbering, what has been said
level_index, level            the orders at one price
book_side, market             one instrument's price levels, away quote and phase
holds                         the orders that a rule has an eye on
pipeline                      the hooks by which rules take part
order_life, working           the steps of an order's life; the one path that gives it a working price
"""
