"""Seeded simulations of the trials in Halloran and Longini (2001)."""
