"""Takes in data and options: any table and any value in, checked ones out."""
