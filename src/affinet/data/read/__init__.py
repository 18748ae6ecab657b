"""Files and in-memory objects, read as tables of text or as lists of ties."""
