"""The `z3` engine: the game as constraints in SMT-LIB text, and the way to run Z3 on them."""
