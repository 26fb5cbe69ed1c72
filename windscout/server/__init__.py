"""The local server of `windscout edit`. It computes nothing: every answer comes from `api`."""
