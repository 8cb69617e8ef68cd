# A step of your own. Run it with: lasalle certify FIRM --steps examples/certify_steps.yaml --only ours

name: An offer that fills in part
group: ours
shows: After a partial fill, the client can still cancel the rest.
symbols: {CALL: CERT300118C00200000}
steps:
  - {ask_sell: 100 CALL at 1.00, as: offer}
  - {buy: 40 CALL at 1.00, by: TAKER}
  - {told: offer, expect: filled 40 at 1.00}
  - ask_cancel: offer
