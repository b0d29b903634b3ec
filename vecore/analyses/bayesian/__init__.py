"""Given what is believed about testing, what is the VE?"""
