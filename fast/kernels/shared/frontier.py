"""The frontier of a search: a binary heap of plain integers on a list that grows, least first."""


def push(heap, key):
    position: int = len(heap)
    heap.append(key)
    while position > 0 and key < heap[(position - 1) >> 1]:
        heap[position] = heap[(position - 1) >> 1]
        position = (position - 1) >> 1
    heap[position] = key


def pop(heap):
    least: int = heap[0]
    key: int = heap[-1]
    position: int = 0
    child: int = 1
    # The last entry stays until the end, so every child in this loop has a sibling.
    while child < len(heap) - 1:
        child += int(heap[child + 1] < heap[child])
        if heap[child] >= key:
            break
        heap[position] = heap[child]
        position = child
        child = 2 * child + 1
    heap[position] = key
    heap.pop()
    return least
