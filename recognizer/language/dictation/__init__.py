"""Dictation: the table of its spoken marks and commands, and the text that they make."""
