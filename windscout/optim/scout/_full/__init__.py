"""The full rule: a full covariance, learned from the ranks of the samples."""
