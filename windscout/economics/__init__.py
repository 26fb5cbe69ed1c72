"""What a layout is worth."""
