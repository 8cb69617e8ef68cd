# BZX 21.17(a), (c) and (e), in the default exchange's class BZX.

name: A market order is refused when the NBBO is wider than allowed
symbols: {CALL: BZX300118C00100000}
steps:
  # The allowance is 100% of the midpoint, but at least 5.00. Here the midpoint is about 3.50.
  - {sell: 10 CALL at 6.01, by: MAKER}
  - {away: CALL, bid: 1.00}
  - {buy: 1 CALL at market, by: TAKER, expect: rejected under 21.17(a)}
  - {away: CALL, bid: 1.01}
  - {buy: 1 CALL at market, by: TAKER, expect: filled 1 at 6.01}
---
name: A put cannot be bought at its strike
symbols: {PUT: BZX300118P00050000}
steps:
  - {buy: 1 PUT at 50.00, by: TAKER, expect: rejected under 21.17(c)}
  - {buy: 1 PUT at 49.99, by: TAKER, expect: accepted}
  - {sell: 1 PUT at 50.00, by: MAKER, expect: accepted}
---
name: With no bid, a market sell becomes a limit order only if the offer is 0.50 or less
symbols: {CALL: BZX300118C00100000}
steps:
  - {away: CALL, ask: 0.51}
  - {sell: 5 CALL at market, by: SELLER, expect: rejected under 21.17(e)(1)(B)}
  - {away: CALL, ask: 0.50}
  - {sell: 5 CALL at market, by: SELLER}
  - {book: CALL, asks: [5 at 0.01]}
---
name: With no offer, a market buy is refused
symbols: {CALL: BZX300118C00100000}
steps:
  - {away: CALL, bid: 1.00}
  - {buy: 5 CALL at market, by: BUYER, expect: rejected under 21.17(e)(2)}
