"""Asking experts about β, and combining what they say."""
