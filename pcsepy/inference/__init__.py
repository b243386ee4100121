"""What is computed from a Fit: covariances and tests."""
