"""From cells to a table of counts, by a recipe."""
