"""Complex orders: strategies, their synthetic prices, and legging."""
