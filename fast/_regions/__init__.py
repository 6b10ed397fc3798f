"""Parts of an unwrapped image, and the cycles between them. Not in the report."""
