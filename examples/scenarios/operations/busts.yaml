name: A bust takes a fill back, and does not reopen the order
config: |
  [[port]]
  comp_id = "*"
  trade_breaks = true
symbols: {CALL: XYZ300118C00100000}
steps:
  - {sell: 10 CALL at 1.00, by: MAKER, as: offer}
  - {buy: 4 CALL at 1.00, by: TAKER, as: bid, expect: filled 4 at 1.00}
  - {buy: 1 CALL at 1.00, by: TAKER}
  - {correct: bid, price: 0.98, size: 3, expect: corrected 3 at 0.98}
  - bust: offer
    fill: 1
    expect: [filled 4, filled 1, corrected 3 at 0.98, busted 3 at 0.98]
  - {order: bid, expect: busted 3 at 0.98}
  - {book: CALL, bids: [], asks: [5 at 1.00]}
  - {force_cancel: offer, expect: cancelled CumQty=1}
