"""What measures the figures of the manual."""
