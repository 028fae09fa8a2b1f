"""Takes the inbox's new and changed exports into the store."""
