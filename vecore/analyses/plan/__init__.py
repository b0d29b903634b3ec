"""How many tests or cases does a study need?"""
