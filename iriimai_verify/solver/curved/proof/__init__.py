"""From a nearly optimal point to a certificate."""
