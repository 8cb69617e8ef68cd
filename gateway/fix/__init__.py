"""FIX without I/O and without trading: bytes and time in, messages and bytes out.

decoder      cuts a byte stream into messages
message      a message's fields, read by tag and converted only when asked for
values       the text forms of numbers, prices and times
writer       builds bodies and frames
dictionary   what fields and messages exist; `layouts` is the notation that defines them
standard     the versions, and the session layer's share of a dictionary
validation   checks a message against a dictionary and finds its repeating groups
session      logon, sequence numbers, heartbeats, recovery and logout
"""
