"""A binary heap of indices into `scores`, in ``heap[:size]``, since Pythran has no heapq."""


def outranks(scores, a, b):
    """The higher score comes first, and of equal scores the lower index."""
    return scores[a] > scores[b] or (scores[a] == scores[b] and a < b)


def heap_push(heap, size, scores, entry):
    position: int = size
    while position > 0 and outranks(scores, entry, heap[(position - 1) // 2]):
        heap[position] = heap[(position - 1) // 2]
        position = (position - 1) // 2
    heap[position] = entry


def heap_pop(heap, size, scores):
    first: int = heap[0]
    entry: int = heap[size - 1]
    position: int = 0
    while 2 * position + 1 < size - 1:
        child: int = 2 * position + 1
        if child + 1 < size - 1 and outranks(scores, heap[child + 1], heap[child]):
            child += 1
        if not outranks(scores, heap[child], entry):
            break
        heap[position] = heap[child]
        position = child
    heap[position] = entry
    return first
