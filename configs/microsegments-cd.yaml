description: Microsegments whose releases depend on a front or nonfront vowel (Deng, Lennig and Mermelstein, 1990)
extends: microsegments

units:
  contexts: true
  separate: true # 15 models, each with its own covariance and transitions
