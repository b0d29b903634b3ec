"""What is the VE, when people were vaccinated during the season?"""
