"""From an R formula and a frame to named matrices."""
