"""Bounds attacks on a network by a Lagrangian relaxation, which is a convex-cost flow."""
