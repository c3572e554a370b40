description: Microsegments whose releases depend on a front or nonfront vowel (Deng, Lennig and Mermelstein, 1990)
extends: microsegments

units:
  contexts: true
