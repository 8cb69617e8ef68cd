name: A report that comes twice
shows: A fill is followed by its copy, with PossDupFlag. It stays logged on, and its close-out counts the fill once.
symbols: {CALL: CERT300118C00111000}
steps:
  - {ask_buy: 10 CALL at 1.00, as: bid}
  - {fault: CLIENT, duplicate: 1}
  - {sell: 4 CALL at 1.00, by: CERT-OTHER, expect: filled 4}
  - {told: bid, expect: [filled 4, filled 4 PossDupFlag=Y]}
  - {ask_close_out: CALL, price: 2.00, open: [bid], bought: 4}
---
name: Fills while it is away
shows: >
  Its order fills in part while the connection is down. Its close-out shows that it found out: by a resend or,
  if it resets its numbers on logon, by an OrderStatusRequest.
symbols: {CALL: CERT300118C00112000}
steps:
  - {ask_buy: 10 CALL at 1.00, as: bid}
  - {sell: 1 CALL at 1.00, by: CERT-OTHER, expect: filled 1}
  - examine: test_request
  - line: down
  - {sell: 2 CALL at 1.00, by: CERT-OTHER, expect: filled 2}
  - {sell: 5 CALL at 1.00, by: CERT-OTHER, expect: filled 5}
  - line: up
  - {ask_close_out: CALL, price: 2.00, open: [bid], bought: 8}
