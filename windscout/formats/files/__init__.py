"""Files as bytes and text, and what every reader shares."""
