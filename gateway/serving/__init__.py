"""From a socket to the market and back: `acceptor`, `connection`, `intake`, then the one `sequencer`.

`pacer` decides when the sequencer runs, `clock` gives it the time, and `faults` are a tester's hand on a
port. It may use the journal, the dialect and the ports, and knows nothing of HTTP.
"""
