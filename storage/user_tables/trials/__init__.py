"""What a table of trials means: the one reading that fits, checks and users' experiments share."""
