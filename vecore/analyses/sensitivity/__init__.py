"""What if testing was selective?"""
