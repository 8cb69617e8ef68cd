name: A drill-through restatement
shows: >
  The rest of its order is restated to the drill-through price. Its close-out shows that it takes the order
  for open, and the restatement for no fill. The price that it displays is not seen.
symbols: {CALL: CERTB300118C00121000}
steps:
  - {sell: 5 CALL at 1.00, by: CERT-OTHER}
  - {ask_buy: 20 CALL at 1.30, as: bid}
  - {told: bid, expect: [filled 5 at 1.00, restated]}
  - {ask_close_out: CALL, price: 2.00, open: [bid], bought: 5}
---
name: A halt
shows: >
  A halt cancels its order, and its next waits for the re-opening. Its close-out shows that it takes only
  the second for open. Whether it shows the halt to its user is not seen.
symbols: {CALL: CERT300118C00122000}
steps:
  - {away: CALL, bid: 0.80, ask: 1.10}
  - {ask_buy: 10 CALL at 1.00, as: bid}
  - {sell: 3 CALL at 1.00, by: CERT-OTHER, expect: filled 3}
  - {phase: halted, of: CALL}
  - {told: bid, expect: cancelled reason=H}
  - {ask_buy: 5 CALL at 0.90, say: "The series is halted, so this will wait.", as: queued}
  - {phase: open, of: CALL}
  - {ask_close_out: CALL, price: 2.00, open: [queued], bought: 3}
