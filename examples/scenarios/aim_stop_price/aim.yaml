# Cboe 5.37(b). In the default exchange's class XYZ an auction lasts 100 ms, and MM1 and MM2 get notices.

name: A single-price stop worse than the NBO refuses both orders
symbols: {CALL: XYZ300118C00100000}
clients: {MM1: {}}
steps:
  - {away: CALL, bid: 1.00, ask: 1.05}
  - cross: buy 100 CALL at 1.06
    by: BROKER
    contras: [{as: initiator}]
    expect: rejected under 5.37(b)(1)(B)
  - {order: initiator, expect: rejected under 5.37(b)(1)(B)}
  - {client: MM1, expect: nothing}
---
name: With auto-match that stop is moved to the NBO
symbols: {CALL: XYZ300118C00100000}
steps:
  - {away: CALL, bid: 1.00, ask: 1.05}
  - {cross: buy 100 CALL at 1.07, by: BROKER, limit: 1.10, auto_match: true, as: agency}
  - advance: 100 ms
  - {book: CALL, bids: [], asks: []}
  - {order: agency, expect: [repriced 1.05 under 5.37(b)(5)(B), filled 100 at 1.05]}  # (b)(5)(B)
---
name: In a penny-wide market, an order under 50 contracts must improve on the NBBO
symbols: {CALL: XYZ300118C00100000}
steps:
  - {away: CALL, bid: 1.04, ask: 1.05}
  - {cross: sell 49 CALL at 1.04, by: BROKER, expect: rejected under 5.37(b)(1)(A)}
  - {cross: sell 50 CALL at 1.04, by: BROKER, expect: accepted}
---
name: A response at a better price trades first
symbols: {CALL: XYZ300118C00100000}
steps:
  - {away: CALL, bid: 1.00, ask: 1.10}
  - {cross: buy 100 CALL at 1.05, by: BROKER, as: agency, contras: [{as: initiator}]}
  - {client: MM1, expect: message R Side=1 OrderQty=100}
  - {respond: 30 at 1.04, by: MM1, as: response}
  - advance: 99999 us
  - {order: agency, expect: nothing}
  - advance: 1 us
  - {order: agency, expect: [filled 30 at 1.04, filled 70 at 1.05]}
  - {order: response, expect: filled 30 at 1.04}
  - {order: initiator, expect: [filled 70 at 1.05, cancelled]}
