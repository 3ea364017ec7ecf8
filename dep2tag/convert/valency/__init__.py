"""What each etree's slots are for: labels, roles, families, and the arguments of each verb."""
