"""How a value depends on θ. A family is one file here, and one line in `registry.py`."""
