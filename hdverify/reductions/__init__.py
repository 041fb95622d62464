"""From an interval to finitely many positions, and back to simple numbers."""
