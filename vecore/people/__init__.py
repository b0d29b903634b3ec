"""A list of people: its typed columns, its preparation, who was left out, and its tally."""
