"""General optimizers."""
