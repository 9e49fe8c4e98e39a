"""Parent orders: reading them, working them bar by bar, and what they cost."""
