"""The compiled defender: a tree search over defenses against a pool of attacks."""
