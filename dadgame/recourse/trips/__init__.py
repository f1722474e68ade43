"""The operator that routes many trips over one network."""
