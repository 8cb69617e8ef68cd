"""What trades by itself: the simulated market of each `[[market]]`.

It reads the engine's books, and changes them only by commands that the sequencer runs at instants of exchange
time. Each random draw comes from the seed, the symbol and the instant. What it cannot read from the books
it has the engine remember, so a restart goes on as if there had been none.

simulation   every market, as the sequencer's actor
underlying   one market: its price, and what happens at each beat
news         the events that concern it
chain        which series it lists
values       what each listing is worth
maker        its quotes, here and away
takers       stale orders taken, customers' orders, and answers to auctions
"""
