"""The compiled attacker: an exact tree search over attacks on a flow graph."""
