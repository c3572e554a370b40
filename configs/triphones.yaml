description: Allophones by the broad classes of both neighbours (Deng et al., 1992)
extends: diphones

units:
  sides: both
