"""Whole models: their configs, their parts and their files."""
