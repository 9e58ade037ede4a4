"""A user's own systems: a study, rows of scenarios, and sweeps over them."""
