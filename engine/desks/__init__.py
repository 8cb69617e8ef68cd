"""Where commands arrive: `orders`, `quotes` and `crosses`, after `validation`.

`listings` and `strategies` say what trades, and `registry` which rules each class has. `trading_day`,
`phases` says when. A desk may use every other part of the engine; only `exchange` and
`recovery` use the desks.
"""
