"""Drawing: plain arrays in, a matplotlib Figure out."""
