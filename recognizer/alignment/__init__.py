"""Speech with a known transcript: aligning it, verifying it, and matching takes to their lists."""
