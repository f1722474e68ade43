"""The attacker's branch and bound: the best response to one defense."""
