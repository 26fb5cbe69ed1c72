def has_stalled(*_):
    return False
