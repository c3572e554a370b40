description: An initial, a medial and a final model for each stop (Deng, Lennig and Mermelstein, 1990)
extends: baseline
bootstrap: baseline # aligns for this model and drives the fast search, as in the paper

units:
  split: [liquids, schwa, stop-positions]
