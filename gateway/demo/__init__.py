"""`lasalle demo`: seeded traders on real FIX connections, so that there is a market to trade against.

They know the exchange only through its sockets. Each quarter of a second is one step: `flow` moves the
prices, quotes and trades, and `scenes` stage each rule in turn. All prices here are whole cents.

listings   the instruments, and what they are worth
traders    a connection that remembers its open orders; a market maker
floor      who is connected
session    the steps, in real time, rejoining an exchange that restarts
"""
