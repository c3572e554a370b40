description: An initial, a medial and a final model for each stop (Deng, Lennig and Mermelstein, 1990)
extends: baseline-arcs

units:
  split: [liquids, schwa, stop-positions]
