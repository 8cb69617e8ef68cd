# Cboe 5.38(b). The legs' markets make the spread 2.00 - 1.10 = 0.90 bid, and 2.10 - 1.00 = 1.10 offered.

name: The stop may equal the SBO until a Priority Customer helps to form it
symbols:
  NEAR: XYZ300118C00100000
  FAR: XYZ300118C00105000
  SPREAD: {NEAR: 1, FAR: -1}
steps:
  - {quote: NEAR, bid: 10 at 2.00, ask: 10 at 2.10, by: MM1}
  - {quote: FAR, bid: 10 at 1.00, ask: 10 at 1.10, by: MM1}
  - {cross: buy 100 SPREAD at 1.11, by: BROKER, expect: rejected under 5.38(b)(3)(B)}
  - {cross: buy 100 SPREAD at 1.10, by: BROKER, expect: accepted}
  - advance: 100 ms
  - {sell: 5 NEAR at 2.10, by: RETAIL}
  - {cross: buy 100 SPREAD at 1.10, by: BROKER, expect: rejected under 5.38(b)(3)(A)}
  - {cross: buy 100 SPREAD at 1.09, by: BROKER, expect: accepted}
---
name: A response improves a complex auction
symbols:
  NEAR: XYZ300118C00100000
  FAR: XYZ300118C00105000
  SPREAD: {NEAR: 1, FAR: -1}
steps:
  - {quote: NEAR, bid: 10 at 2.00, ask: 10 at 2.10, by: MM1}
  - {quote: FAR, bid: 10 at 1.00, ask: 10 at 1.10, by: MM1}
  - {cross: buy 100 SPREAD at 1.05, by: BROKER, as: agency}
  - {respond: 40 at 1.02, by: MM2, as: response}
  - advance: 100 ms
  - {order: agency, expect: [filled 40 at 1.02, filled 60 at 1.05]}
  - {order: response, expect: [filled 40 at 1.02, leg_filled 40, leg_filled 40]}
