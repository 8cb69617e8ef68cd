# BYX 11.25(e). In the default exchange's equity ACME an auction lasts 100 ms.

name: Auction orders trade largest first, and ahead of hidden continuous orders
steps:
  - {away: ACME, bid: 10.00, ask: 10.10}
  - {buy: 200 ACME, peg: midpoint, periodic: only, by: A, as: small}
  - {buy: 500 ACME, peg: midpoint, periodic: only, by: B, as: large}
  - {buy: 300 ACME, peg: midpoint, by: C, as: continuous}
  - {sell: 600 ACME, peg: midpoint, periodic: only, by: D, as: seller}
  - advance: 99999 us
  - {order: seller, expect: nothing}
  - advance: 1 us
  - {order: large, expect: filled 500 at 10.05}
  - {order: small, expect: filled 100 at 10.05}
  - {order: continuous, expect: nothing}
---
name: A displayed continuous order trades ahead of a larger auction order
steps:
  - {away: ACME, bid: 10.00, ask: 10.10}
  - {buy: 500 ACME at 10.05, periodic: only, by: A, as: auction}
  - {buy: 100 ACME at 10.05, by: B, as: displayed}
  - {sell: 300 ACME at 10.05, periodic: only, by: C}
  - advance: 100 ms
  - {order: displayed, expect: filled 100 at 10.05}
  - {order: auction, expect: filled 200 at 10.05}
