"""Reading users' tables and images, and writing our own formats safely."""
