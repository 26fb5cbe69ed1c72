"""The geometric rules: their exact check, repair, and a legal start."""
