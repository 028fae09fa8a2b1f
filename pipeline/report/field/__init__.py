"""The charts of the field tools, by which their results can be checked by eye."""
