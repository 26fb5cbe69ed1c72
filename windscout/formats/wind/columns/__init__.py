"""What the columns of a wind table hold: directions, speeds, sensors and heights."""
