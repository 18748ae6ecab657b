"""The figures, the audit of published claims and the page, made from a results folder."""
