"""What all methods of search share."""
