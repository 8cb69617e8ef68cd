"""Scenario files: a test as a list of steps in YAML. docs/scenarios.md is their manual.

document   YAML as text, lists and tables that remember their lines
reading    from a file to checked scenarios
phrases    the short sentences inside a step: `10 CALL at 1.05`, `cancelled under 21.17(d)`
trading    the clients' steps: their keys, and the harness calls that they make
operating  the operator's steps
stage      what the steps act on
running    plays one scenario on an exchange
junit      the results, for a CI server

A step acts only through the harness, as a test written in Python would.
"""
