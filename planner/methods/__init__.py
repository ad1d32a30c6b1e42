"""The methods, in a folder for each paper. `registry.py` lists them."""
