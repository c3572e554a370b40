"""Where in a recording words may lie. Nothing here knows a vocabulary or an acoustic model."""
