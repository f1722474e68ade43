"""Global branch and bound for games in which a player can spend fractions of a unit.

Start at `defender.solve`. Its search and the `attacker`'s both run a `tree` of boxes, which are
bounded in `boxes` and `envelope`. Games too large for that get the bounds of `relaxation`.
"""
