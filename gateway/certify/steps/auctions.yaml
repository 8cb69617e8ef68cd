name: An auction response in time
shows: >
  It answers an auction notice on the other side, with the auction's ID, within the period. That is a full second
  here, so a pass does not show that it is quick enough for 100 ms.
symbols: {CALL: CERT300118C00141000}
steps:
  - {away: CALL, bid: 1.00, ask: 1.10}
  - ask_buy: 1 CALL at 0.50
    say: >
      Set your client to answer an auction notice (35=R) in this series by itself: a sale of any size at 1.04,
      with the notice's QuoteReqID(131) in AuctionId(9370). The auction starts when you send this order.
  - {cross: buy 100 CALL at 1.05, by: CERT-OTHER}
  - {await_response: CALL, within: 1 s}
