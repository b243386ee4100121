"""What a user gets back, and how it looks."""
