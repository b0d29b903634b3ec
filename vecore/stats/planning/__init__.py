"""How many tests or cases a study needs."""
