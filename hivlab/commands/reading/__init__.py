"""What the reading copy has and the printed editions have not."""
