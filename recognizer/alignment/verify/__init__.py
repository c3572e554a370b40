"""Checking whether the expected word was said.

`scoring.py` takes each row of a corpus to `trials.py` if it is one answer, or to `word_lists.py` if it is a list. Both
find what was said with `spoken.py`, and have `verifier.py` set the expected word against its `rivals.py`.
`responses.py` gives the verdict, and `summary.py` the totals.
"""
