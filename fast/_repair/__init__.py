"""The default route: cancel every residue, then integrate. Not in the report."""
