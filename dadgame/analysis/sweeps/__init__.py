"""Sweeps: one question asked at every point of a grid of scenario keys."""
