"""The tests, a module or a folder for each family. No family imports another."""
