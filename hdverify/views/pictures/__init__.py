"""Matplotlib drawings. Importing any of these modules imports matplotlib, which is slow."""
