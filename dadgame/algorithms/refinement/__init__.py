"""Mixed-integer programs over partition trees, for any operator that has a linear form."""
