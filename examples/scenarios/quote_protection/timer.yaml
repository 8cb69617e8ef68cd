# Cboe 5.32(h). In the default exchange's class QPT the timer is 1,000 us. MM1 has a bulk port, RETAIL's
# orders are Priority Customers', and RIVAL is a market maker on an ordinary port.

name: An aggressor takes the customer at once and the quote when the timer ends
symbols: {CALL: QPT300118C00100000}
steps:
  - {quote: CALL, ask: 20 at 1.10, by: MM1, as: quote}
  - {sell: 5 CALL at 1.10, by: RETAIL}
  - buy: 30 CALL at 1.10
    by: RIVAL
    capacity: M
    as: aggressor
    expect: [filled 5 at 1.10, repriced to 1.09 under 5.32(h)]
  - {book: CALL, bids: [25 at 1.09], asks: [20 at 1.10]}
  - advance: 999 us
  - {order: quote, expect: nothing}
  - advance: 1 us
  - {order: quote, expect: filled 20 at 1.10}
  - {book: CALL, bids: [5 at 1.10], asks: []}
---
name: The market maker moves its quote away in time
symbols: {CALL: QPT300118C00100000}
steps:
  - {quote: CALL, ask: 20 at 1.10, by: MM1, as: quote}
  - {sell: 5 CALL at 1.10, by: RETAIL}
  - {buy: 30 CALL at 1.10, by: RIVAL, capacity: M}
  - advance: 500 us

  # (3)(F)(i): a tick under the new quote would be 1.11, so the aggressor returns to its limit.
  - {quote: CALL, ask: 20 at 1.12, by: MM1}
  - {book: CALL, bids: [25 at 1.10], asks: [20 at 1.12]}
  - advance: 1 ms
  - {client: MM1, expect: nothing}
---
name: Others trade as usual while the timer runs
symbols: {CALL: QPT300118C00100000}
steps:
  - {quote: CALL, ask: 20 at 1.10, by: MM1, as: quote}
  - {sell: 5 CALL at 1.10, by: RETAIL}
  - {buy: 30 CALL at 1.10, by: RIVAL, capacity: M}
  - {buy: 8 CALL at 1.10, by: RETAIL, expect: filled 8 at 1.10}  # (3)(C)
  - {sell: 10 CALL at 1.09, by: FIRM, expect: filled 10 at 1.09}  # (3)(E)
  - advance: 1 ms
  - {order: quote, expect: [filled 8 at 1.10, filled 12 at 1.10]}
  - {book: CALL, bids: [3 at 1.10], asks: []}
---
name: An IOC that opts out starts no timer
symbols: {CALL: QPT300118C00100000}
steps:
  - {quote: CALL, ask: 20 at 1.10, by: MM1, as: quote}
  - {sell: 5 CALL at 1.10, by: RETAIL}
  - buy: 30 CALL at 1.10
    by: RIVAL
    capacity: M
    tif: ioc
    opt_out: true
    expect: [filled 5 at 1.10, cancelled under 5.32(h)(2)]
  - advance: 1 ms
  - {book: CALL, bids: [], asks: [20 at 1.10]}
