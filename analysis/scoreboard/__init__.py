"""Every model on every study that it can take, beside the published models."""
