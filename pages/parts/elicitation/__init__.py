"""The steps of an elicitation meeting."""
