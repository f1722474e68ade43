"""Implicit enumeration for games with a hazard, types of attacker or risk."""
