"""Learn from the user's pairs, with the profile's where those help. The user's outrank them."""
