"""Panels: the same series in many units."""
