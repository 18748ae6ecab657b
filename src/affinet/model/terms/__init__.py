"""The parts that add up to η. A term is one file here, and one line in `registry.py`."""
