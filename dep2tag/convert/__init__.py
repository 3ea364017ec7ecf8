"""From DS_const to derivations: ranking and backoff."""
