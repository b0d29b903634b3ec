"""VE adjusted by regression, from a row for each person."""
