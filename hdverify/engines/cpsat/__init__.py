"""The `cpsat` engine: the game as an integer constraint model."""
