"""Sample average approximation, for hazards with too many outcomes to list."""
