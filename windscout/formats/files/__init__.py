"""Open files as bytes or text, and keep the record that all readers share."""
