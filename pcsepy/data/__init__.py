"""From files and frames to a Panel."""
