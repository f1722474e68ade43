"""The successive refinement algorithm of Affar and Medal, and their deterministic equivalent.

Start at `solving.solve`. The defender's `master` and the `attacker`'s problem are both a
`tree_program`, whose cells are bounded in `cell_bounds` and split in `splitting`.
"""
