"""What makes the shipped files and the published figures. Run each from the top of a clone, with `python -m`."""
