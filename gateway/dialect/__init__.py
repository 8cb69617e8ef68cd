"""Cboe's dialect of FIX: messages become the engine's commands, and its events become messages.

Nothing here touches a socket or reads a clock, so stored messages can be run through it again.

tags, definition   what may be said: one definition for validation, the XML dictionary and the docs
router             the one object that the sequencer calls; it decides which ports hear what
access             what a port may do: roles, EFIDs, resets, rate and size
symbology, descriptions, scopes, naming   instruments and legs, read and written
orders, crosses, quotes, mass_cancel   requests in
instructions, restating, unread        an order's terms: those read, those a replace repeats, and the rest
inquiries          mass status, security lists and session status
echo               what an order keeps only so that its reports can repeat it
reports, answers                       news out
market_data, subscriptions, depth      the feed: its messages, who watches what, and the levels they hold
"""
