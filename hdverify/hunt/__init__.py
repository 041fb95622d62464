"""Searching for counterexamples: generators, claims, the shrinker and campaigns."""
