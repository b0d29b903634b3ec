"""One folder for each question that a page answers. `catalog.py` lists them."""
