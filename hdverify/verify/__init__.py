"""Second opinions: the Z3 certifier, the cross-checker, certificates and outside solvers."""
