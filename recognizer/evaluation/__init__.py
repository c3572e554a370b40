"""Comparing what was recognized with what was said: trials, measures, tables and the report."""
