"""The command line and the browser app."""
