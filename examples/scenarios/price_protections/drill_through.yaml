# BZX 21.17(d). In the default exchange's class BZX the buffer is 0.10 at these prices, and a period is 1 s.

name: A day buy moves up one buffer each period, as far as its limit
symbols: {CALL: BZX300118C00100000}
steps:
  - {away: CALL, ask: 1.45}
  - {sell: 10 CALL at 1.00, by: MAKER}
  - {sell: 10 CALL at 1.05, by: MAKER}
  - {sell: 10 CALL at 1.10, by: MAKER}
  - {sell: 10 CALL at 1.15, by: MAKER}
  - {sell: 20 CALL at 1.25, by: MAKER}

  # (d)(1): the NBO is 1.00, so the drill-through price is 1.10.
  - buy: 100 CALL at 1.40
    by: TAKER
    as: buy
    expect: [filled 10 at 1.00, filled 10 at 1.05, filled 10 at 1.10, repriced to 1.10 under 21.17(d)]
  - {book: CALL, bids: [70 at 1.10]}

  - advance: 999999 us
  - {order: buy, expect: nothing}
  - advance: 1 us
  - {order: buy, expect: [filled 10 at 1.15, repriced to 1.20 under 21.17(d)(3)(B)]}
  - advance: 1 s
  - {order: buy, expect: [filled 20 at 1.25, repriced to 1.30]}
  - advance: 1 s
  - {order: buy, expect: repriced to 1.40}

  # (d)(3)(F): the next price would pass its limit, so it rests there.
  - advance: 5 s
  - {book: CALL, bids: [40 at 1.40], asks: []}
---
name: An IOC sell trades one buffer down and its rest is cancelled
symbols: {CALL: BZX300118C00100000}
steps:
  - {buy: 10 CALL at 2.00, by: MAKER}
  - {buy: 10 CALL at 1.90, by: MAKER}
  - {buy: 10 CALL at 1.89, by: MAKER}
  - sell: 100 CALL at 1.60
    by: TAKER
    tif: ioc
    expect: [filled 10 at 2.00, filled 10 at 1.90, cancelled under 21.17(d)(2) CumQty=20]
  - {book: CALL, bids: [10 at 1.89], asks: []}
---
name: A later buy joins the iteration that is running
symbols: {CALL: BZX300118C00100000}
steps:
  - {sell: 10 CALL at 1.00, by: MAKER}
  - {sell: 10 CALL at 1.35, by: MAKER}
  - {buy: 30 CALL at 1.40, by: FIRST}
  - advance: 1500 ms
  - {book: CALL, bids: [20 at 1.20]}

  # (d)(3)(D): on its own it could have traded up to 1.35 + 0.10.
  - {buy: 5 CALL at 1.40, by: SECOND, as: second, expect: repriced to 1.20 under 21.17(d)(3)(D)}
  - advance: 500 ms
  - {order: second, expect: repriced to 1.30}
  - {book: CALL, bids: [25 at 1.30], asks: [10 at 1.35]}
