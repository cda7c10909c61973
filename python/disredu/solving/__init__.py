"""Settings, the solver, and what it returns."""
