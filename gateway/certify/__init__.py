"""`lasalle certify`: a rehearsal of an exchange's certification. docs/certify.md is its manual.

steps/     the steps, as scenario files; a group to a file
syllabus   reads those and the user's own
venue      the classes and port settings that the steps rely on
wire       the candidate's messages, both ways, and waiting for the next
bench      what a step's moves act on
session    the moves that try the candidate's FIX engine
trading    the moves that ask it for orders, and judge them
examining  plays the steps, and keeps the board that the console shows

It acts only through the harness, and judges only what the candidate and the exchange sent one another.
"""
