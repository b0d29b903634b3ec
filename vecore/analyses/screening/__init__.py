"""What is the VE, from cases and coverage alone?"""
