"""Parts of a run's report. Each module's `sections(run)` yields those that the run has data for."""
