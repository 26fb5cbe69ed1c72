"""`edit`: what the live map shows, computes and keeps."""
