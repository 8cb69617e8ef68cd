# Each step has a series of its own, so that what one leaves behind is nothing to the next.

name: An order and its cancel
shows: Its order has the terms asked for and is accepted, and its cancel names that order.
symbols: {CALL: CERT300118C00101000}
steps:
  - {ask_buy: 10 CALL at 1.00, as: bid}
  - ask_cancel: bid
---
name: A replace
shows: After a replace, it knows the order by its new ClOrdID, or by its OrderID.
symbols: {CALL: CERT300118C00102000}
steps:
  - {ask_buy: 10 CALL at 1.00, as: bid}
  - {ask_replace: bid, price: 0.95}
  - ask_cancel: bid
---
name: Partial fills
shows: >
  Its order fills in part, twice. Its books are not on the wire, but its close-out is:
  it cancels the rest, and sells the sum of the fills.
symbols: {CALL: CERT300118C00103000}
steps:
  - {ask_buy: 10 CALL at 1.00, as: bid}
  - {sell: 3 CALL at 1.00, by: CERT-OTHER, expect: filled 3}
  - {sell: 4 CALL at 1.00, by: CERT-OTHER, expect: filled 4}
  - {ask_close_out: CALL, price: 2.00, open: [bid], bought: 7}
---
name: A cancel that comes too late
shows: >
  Its cancel crosses a fill, and is rejected. Its close-out shows that it kept the fill, and does not take
  the order for open. We hold back all that we send until the cancel comes, so send it within a HeartBtInt.
symbols: {CALL: CERT300118C00104000}
steps:
  - {ask_buy: 10 CALL at 1.00, as: bid}
  - examine: test_request
  - {fault: CLIENT, delay_ms: 60000}
  - {sell: 10 CALL at 1.00, by: CERT-OTHER, expect: filled 10}
  - {ask_cancel: bid, answer: cancel_rejected reason=J}
  - fault: CLIENT
  - {ask_close_out: CALL, price: 2.00, bought: 10}
---
name: An unsolicited cancel
shows: The operator cancels its order. Its close-out has no cancel, which shows that it knows.
symbols: {CALL: CERT300118C00105000}
steps:
  - {ask_buy: 10 CALL at 1.00, as: bid}
  - {sell: 2 CALL at 1.00, by: CERT-OTHER, expect: filled 2}
  - pull: bid
  - {told: bid, expect: cancelled}
  - {ask_close_out: CALL, price: 2.00, bought: 2}
---
name: A bust
shows: >
  One of its two fills is busted. Its close-out shows that its position is the other fill alone,
  and that it has not reopened the order.
symbols: {CALL: CERT300118C00106000}
steps:
  - {ask_buy: 10 CALL at 1.00, as: bid}
  - {sell: 6 CALL at 1.00, by: CERT-OTHER, expect: filled 6}
  - {sell: 4 CALL at 1.00, by: CERT-OTHER, as: second, expect: filled 4}
  - bust: second
  - {ask_close_out: CALL, price: 2.00, bought: 6}
