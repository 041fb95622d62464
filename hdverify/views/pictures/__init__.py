"""Matplotlib drawings. All but `scene` and `curves` import matplotlib, which is slow."""
