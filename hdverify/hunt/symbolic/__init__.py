"""Searches in which Z3 chooses the game, so that `unsat` speaks for infinitely many games."""
