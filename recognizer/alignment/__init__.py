"""Speech with a known transcript.

`recog align` starts at `tracks.py`, and training at `reading.py`. Both cut a long recording into `passages.py`, or find
the words of a list by `takes.py`. `forced.py` then gives the times, and `fit.py` says whether the transcript fits.
`verify/` judges answers.
"""
