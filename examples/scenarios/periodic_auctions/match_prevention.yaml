# BYX 11.25(e). In `prevent`, N cancels the newer order and O the older; F compares firms.

name: With no auction running, prevention applies on entry
steps:
  - {away: ACME, bid: 10.00, ask: 10.10}
  - {buy: 100 ACME at 10.05, periodic: only, prevent: NF, by: A, as: buy}
  - {sell: 100 ACME at 10.05, periodic: only, prevent: NF, by: A, expect: cancelled reason=V}
  - advance: 100 ms
  - {order: buy, expect: nothing}
---
name: During an auction, an inbound auction order is cancelled whatever its modifier
steps:
  - {away: ACME, bid: 10.00, ask: 10.10}
  - {buy: 100 ACME at 10.05, periodic: only, prevent: NF, by: A, as: buy}
  - {sell: 100 ACME at 10.05, periodic: only, by: B}
  - {sell: 100 ACME at 10.05, periodic: only, prevent: OF, by: A, expect: cancelled under 11.25(e)(1)(B)}
  - advance: 100 ms
  - {order: buy, expect: filled 100 at 10.05}
---
name: During an auction, an inbound continuous order posts, and may trade with its own firm
steps:
  - {away: ACME, bid: 10.00, ask: 10.10}
  - {buy: 200 ACME at 10.05, periodic: only, prevent: NF, by: A, as: buy}
  - {sell: 100 ACME at 10.05, periodic: only, by: B}
  - {sell: 100 ACME at 10.05, hidden: true, prevent: NF, by: A, as: own, expect: accepted}  # (e)(1)(C)
  - advance: 100 ms
  - {order: own, expect: filled 100 at 10.05}
---
name: Prevention applies even though a minimum quantity is not met
steps:
  - {away: ACME, bid: 10.00, ask: 10.10}
  - {buy: 1000 ACME at 10.05, periodic: only, min_size: 500, prevent: NF, by: A, as: buy}
  - {sell: 100 ACME at 10.05, periodic: only, prevent: OF, by: A, expect: accepted}
  - {order: buy, expect: cancelled reason=V}  # (e)(2)
