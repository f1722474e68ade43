"""Proven bounds for games in which a player can spend fractions of a unit."""
