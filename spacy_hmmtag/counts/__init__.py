"""The additive tables, and how sentences become them."""
