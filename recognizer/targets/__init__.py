"""The stochastic target model of Deng, Ramsay and Sun (1997), section 6."""
