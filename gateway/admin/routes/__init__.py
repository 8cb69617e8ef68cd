"""One module for each family of routes. Each has a `router`, and the bodies and answers it uses.

A route reaches the exchange only through the desk, and imports no other route.
"""
