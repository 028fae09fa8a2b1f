"""One module a step: load, call the methods, save."""
