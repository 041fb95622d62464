"""The paper's dynamic program in its fast form. docs/algorithm.md explains the method."""
