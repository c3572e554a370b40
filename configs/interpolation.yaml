description: Vowel transitions interpolated toward consonant loci (Deng et al., 1992)
extends: baseline
bootstrap: baseline

units:
  kind: loci
emissions:
  kind: interpolated
  vowel_covariance: one # for all vowels; `two` and `two-blocks` are the other rows of the paper's Table III
  locus_by_state: false
  locus_by_vowel_class: false
