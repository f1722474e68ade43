"""The operators that run a network, and the flow problem that they reduce to."""
