"""What a vaccine does for others: in communities, and in households."""
