"""Order books: price levels, matching, allocation and match trade prevention."""
