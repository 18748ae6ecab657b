"""From a table of any shape to its ties."""
