# Cboe 5.34(c)(4). Each client is named for its limit in exchange.toml.

name: The order that reaches a limit trades in full, and then the rest is pulled until a reset
config_file: exchange.toml
symbols: {CALL: XYZ300118C00100000}
steps:
  - {buy: 10 CALL at 0.90, by: VOLUME, as: bid}
  - {sell: 140 CALL at 1.00, by: VOLUME}
  - {buy: 90 CALL at 1.00, by: TAKER}
  - {order: bid, expect: nothing}

  # (D): all 50 trade although only 10 were left under the limit.
  - {buy: 50 CALL at 1.00, by: TAKER, expect: filled 50 at 1.00}
  - {order: bid, expect: cancelled under 5.34(c)(4) reason=s}
  - {buy: 10 CALL at 0.90, by: VOLUME, expect: rejected reason=s}
  - {buy: 10 CALL at 0.90, by: VOLUME, risk_reset: S, expect: accepted}
---
name: Volume leaves the count when its interval has passed
config_file: exchange.toml
symbols: {CALL: XYZ300118C00100000}
steps:
  - {sell: 500 CALL at 1.00, by: VOLUME, as: offer}
  - {buy: 99 CALL at 1.00, by: TAKER}
  - advance: 1001 ms
  - {buy: 99 CALL at 1.00, by: TAKER}
  - {order: offer, expect: [filled 99, filled 99]}
  - advance: 999 ms
  - {buy: 1 CALL at 1.00, by: TAKER}
  - {order: offer, expect: [filled 1, cancelled under 5.34(c)(4)]}
---
name: Volume against customers counts at its weight
config_file: exchange.toml
symbols: {CALL: XYZ300118C00100000}
steps:
  - {sell: 500 CALL at 1.00, by: WEIGHTED, as: offer}
  - {buy: 200 CALL at 1.00, by: TAKER, capacity: C}  # (B)(ii): counts 40
  - {buy: 50 CALL at 1.00, by: TAKER, capacity: M}  # 90
  - {buy: 49 CALL at 1.00, by: TAKER, capacity: C}  # 99.8
  - {order: offer, expect: [filled 200, filled 50, filled 49]}
  - {buy: 1 CALL at 1.00, by: TAKER, capacity: C}  # 100
  - {order: offer, expect: [filled 1, cancelled under 5.34(c)(4) reason=f CumQty=300]}
---
name: Percentages add up over both sides and all series
config_file: exchange.toml
symbols: {CALL: XYZ300118C00100000, PUT: XYZ300118P00100000}
steps:
  - {buy: 100 CALL at 0.90, by: PERCENT}
  - {sell: 50 CALL at 1.00, by: PERCENT}
  - {sell: 20 PUT at 2.00, by: PERCENT}
  - {sell: 40 CALL at 0.90, by: TAKER}  # (A)(iv): 40%
  - {buy: 25 CALL at 1.00, by: TAKER}  # and 50%
  - {book: CALL, bids: [60 at 0.90], asks: [25 at 1.00]}
  - {buy: 12 PUT at 2.00, by: TAKER, expect: filled 12 at 2.00}  # and 60%
  - {book: CALL, bids: [], asks: []}
  - {book: PUT, asks: []}
---
name: Volume in an AIM can be left out
config_file: exchange.toml
symbols: {CALL: XYZ300118C00100000}
steps:
  - {away: CALL, bid: 1.00, ask: 1.10}
  - {buy: 10 CALL at 0.90, by: AUCTIONS, as: bid}
  - {cross: buy 500 CALL at 1.05, by: AUCTIONS, as: agency}
  - advance: 100 ms
  - {order: agency, expect: filled 500 at 1.05}
  - {order: bid, expect: nothing}  # (B)(i)
