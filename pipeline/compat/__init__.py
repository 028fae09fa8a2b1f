"""What a release offered and the product no longer uses. Only the old names lead here."""
