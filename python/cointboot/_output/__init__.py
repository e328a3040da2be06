"""What all results share: their fields, their reports and their plots."""
