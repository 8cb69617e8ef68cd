"""`lasalle play`: users' own files, played into an exchange.

    files -> lines -> cues, merged by time -> player -> stage (local or remote)

    lines, cells          text as it is really saved; the rows, numbers and times of a CSV
    quotes, lobster       those two formats, each read and played
    fix_log, script       a FIX log's messages; the order in which the venue handled them
    requests, stories     the orders in a request; each order as logged and as played
    house, supplier       the other side of the logged fills, and when to bring it
    fix_player, sessions  sends the requests; follows our reports
    verdicts              where they differ from the log's, and what cannot be checked
    stage, local, remote  what playing needs of an exchange, here or at a URL
    player, summary       the run, and what it found

Nothing holds more of a file than its open orders and a fixed look-ahead. It may use the engine, the dialect
and the settings; it reaches a running exchange only as any client would.
"""
