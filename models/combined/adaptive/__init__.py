"""The design `adaptive`: three learning systems, trusted by their records, drive one race."""
