"""Several tests of one null, and their combination."""
