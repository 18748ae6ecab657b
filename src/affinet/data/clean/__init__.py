"""From tables and lists of ties to a checked network and its design matrices."""
