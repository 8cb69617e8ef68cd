# Cboe 5.34(c)(4), against a simulated market.

name: A rally lifts one stale offer, and the limit pulls the other before it is hit
config: |
  market = [{ symbol = "SPY", price = "500.00" }]
  risk = [{ efid = "MAKER", measure = "volume", limit = 10 }]
symbols: {NEAR: SPY260109C00500000, FAR: SPY260109C00505000}
steps:
  - {sell: 10 NEAR at 4.50, by: MAKER, as: near}
  - {sell: 10 FAR at 2.50, by: MAKER, as: far}
  - advance: 1000 ms
  - {order: near, expect: nothing}
  - {underlying: SPY, price: 520.00}
  - {order: near, expect: filled 10 at 4.50}
  - {order: far, expect: cancelled under 5.34(c)(4)}
