"""Users' tables, as labs really have them: from a file's bytes to labels and numbers."""
