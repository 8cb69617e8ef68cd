"""The three openings, the options auctions, the `qcc` cross, and `periodic` auctions.

AIM, SAM, SUM and COA share one life (`auction`) and one `allocator`. Auctions may use `core`, `book`,
`order_types` and `complex`. They name no protection: the pipeline applies those.
"""
