"""The operator of a power grid, under DC power flow."""
