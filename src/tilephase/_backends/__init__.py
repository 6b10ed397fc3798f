"""What the front layer asks of a back end: one protocol for each of its folders.

Each module has a function that returns the folder of the named back end, so mypy holds both to the protocol.
The compiled one is imported at once, which makes the first call about as quick as the next.
"""
