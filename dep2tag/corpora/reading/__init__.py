"""What every format's reader builds on: opening input, spellings, and checks of links."""
