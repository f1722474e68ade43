"""Compiled parts that both of the attacker's relaxations use."""
