"""Results → one document → a file in each format."""
