"""What `dep2tag check` finds in a grammar or a model."""
