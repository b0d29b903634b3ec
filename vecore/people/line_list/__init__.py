"""From a row for each person and each visit to a table of weekly counts."""
