"""The outcomes of a pair of plans: exact, bounded or sampled."""
