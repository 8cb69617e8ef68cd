"""Periodic auctions (BYX Rule 11.25).

Paragraph    File           Job
(a)          collar.py      the prices at which an auction may trade
(b)          terms.py       what an auction order must be
(b)          rule.py        where an arriving order goes
(b)          continuous.py  an eligible order in the continuous book
(b), (c)     book.py        the auction orders that wait, and the start
(c), (e)     auction.py     the period, the announcement and the execution
(d)          pricing.py     the price
(e)          priority.py    the three tiers
(e)(1), (2)  prevention.py  match trade prevention
"""
