"""Rooms, in which experts answer on their own phones. The meeting stays the record."""
