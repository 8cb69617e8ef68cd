"""The opening, the six options auctions, and periodic auctions."""
