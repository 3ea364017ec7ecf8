"""PropBank in files of its own."""
