"""Reading, checking and completing a study's settings."""
