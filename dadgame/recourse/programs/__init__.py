"""What `LinearProgram` is made of: its input checks, its scaling and its big-Ms."""
