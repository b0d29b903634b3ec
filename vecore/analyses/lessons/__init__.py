"""Short lessons, and the seeded simulations behind them."""
