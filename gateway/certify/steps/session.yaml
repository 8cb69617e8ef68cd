name: Logon
shows: The client logs on with its CompID, and accepts our Logon.
steps:
  - examine: logon
---
name: Heartbeats
shows: >
  It answers a TestRequest with the same TestReqID. With a HeartBtInt of 5 s or less, it also breaks
  a silence by itself; a longer one is not waited for.
steps:
  - examine: test_request
  - examine: silence
---
name: A gap in our numbers
shows: We skip three sequence numbers. It asks for them from the first, takes our gap fill and carries on.
steps:
  - examine: gap_to_client
---
name: A gap in its numbers
shows: >
  We lose one of its heartbeats and ask for it again. It fills the gap, with PossDupFlag, and carries on.
  Whether it would resend an order is not seen.
steps:
  - examine: gap_from_client
---
name: A dropped connection
shows: We cut the connection. It logs on again by itself, with its next number or with ResetSeqNumFlag.
steps:
  - line: drop
---
name: Logout
shows: It answers our Logout with its own.
steps:
  - examine: logout
