"""Order types that wait or move by themselves. Each is a rule in every class's pipeline.

They stand on `core`, and know nothing of the protections or the auctions.
"""
