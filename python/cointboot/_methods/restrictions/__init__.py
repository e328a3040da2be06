"""Tests of restrictions on the relations and the adjustment."""
