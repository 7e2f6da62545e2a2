"""ALCOVE: exemplars whose associations and attention both descend the error."""
