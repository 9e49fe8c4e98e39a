"""Writing a report's files."""
