"""General rules by which results bear out a published claim, or do not."""
