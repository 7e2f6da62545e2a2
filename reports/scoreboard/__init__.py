"""What is shown of a scoreboard: its tables, its picture and its pages."""
