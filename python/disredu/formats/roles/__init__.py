"""What a table may stand for. Each role picks its columns, and checks their values."""
