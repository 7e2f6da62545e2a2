"""EXIT: associations between cues and categories, with rapid shifts of attention."""
