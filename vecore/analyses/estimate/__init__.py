"""What is the VE in this table?"""
