"""The defender's branch and bound, against a pool of cuts from known attacks."""
