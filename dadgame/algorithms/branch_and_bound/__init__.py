"""Branch and bound over attacks, inside branch and bound over defenses."""
