"""From a socket to the market and back: `acceptor`, `connection`, `intake`, then the one `sequencer`.
`tls` shakes hands first, if asked to, and `strangers` says why a connection got no session.

`pacer` decides when the sequencer runs, and `clock` gives it the time. `controls` are the operator's hand on
the exchange, and `log` never raises. It may use the journal, the dialect and the ports, and knows nothing of
HTTP.
"""
