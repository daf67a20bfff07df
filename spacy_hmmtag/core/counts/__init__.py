"""Count tables, their algebra, and the totals and transitions that are derived from them."""
