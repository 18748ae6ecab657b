"""Finding, downloading or simulating the data files."""
