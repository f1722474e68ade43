"""Machinery that the strategies and the evaluators share."""
