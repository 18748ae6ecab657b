"""Signs that data are not what they would be read as. Each check asks, or leaves a note of its doubt."""
