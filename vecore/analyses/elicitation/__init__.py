"""What do the experts believe about testing?"""
