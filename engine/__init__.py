"""A compiled simulator for Nengo networks."""
