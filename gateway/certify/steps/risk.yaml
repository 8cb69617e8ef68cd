name: A lockout and its reset
shows: >
  A fill trips its volume limit, which cancels its order and rejects the next. It lifts the lockout with
  RiskReset, and its close-out shows that it takes only the last order for open.
symbols: {CALL: CERTR300118C00131000}
steps:
  - {ask_buy: 30 CALL at 1.00, as: bid}
  - {limit: bid, volume: 10}
  - {sell: 10 CALL at 1.00, by: CERT-OTHER, expect: filled 10}
  - {told: bid, expect: [filled 10, cancelled reason=s]}
  - {ask_buy: 5 CALL at 0.90, say: "You are locked out, so this will be rejected.", answer: rejected reason=s}
  - {ask_buy: 5 CALL at 0.95, say: Now lift the lockout., tags: {RiskReset: S}, as: again}
  - {ask_close_out: CALL, price: 2.00, open: [again], bought: 10}
