"""The flow's frontier: a priority queue whose keys fall due soon after they are put in.

A key's high bits are its time, and keys of one time come out in the order that they went in. There is a
linked list for each moment of today, and one for each later day. `keys` and `links` have an entry for each
node; node 0 stands for none, the next ones head the lists, and `tails` has the last node of each list.
"""

TIME_SHIFT = 35
MOMENTS = 256  # in a day
DAYS = 1024  # no key is further ahead than twice the highest cost

FIRST_MOMENT = 1
FIRST_DAY = FIRST_MOMENT + MOMENTS
LISTS = FIRST_DAY + DAYS
# Two more entries of `tails`: the time, and the first of the nodes that are free for reuse.
NOW = LISTS
SPARE = LISTS + 1


def append(tails, links, head, node):
    links[node] = 0
    links[tails[head]] = node
    tails[head] = node


def schedule(tails, keys, links, key):
    node: int = tails[SPARE]
    if node == 0:
        node = len(keys)
        keys.append(0)
        links.append(0)
    tails[SPARE] = links[node]
    keys[node] = key
    time: int = key >> TIME_SHIFT
    today: bool = time >> 8 == tails[NOW] >> 8
    append(
        tails,
        links,
        FIRST_MOMENT + (time & MOMENTS - 1) if today else FIRST_DAY + (time >> 8 & DAYS - 1),
        node,
    )


def begin_day(tails, keys, links):
    """Go on to the next day that has any keys, and deal them out to its moments."""
    day: int = (tails[NOW] >> 8) + 1
    while links[FIRST_DAY + (day & DAYS - 1)] == 0:
        day += 1
    head: int = FIRST_DAY + (day & DAYS - 1)
    node: int = links[head]
    links[head] = 0
    tails[head] = head
    earliest: int = MOMENTS
    while node != 0:
        following: int = links[node]
        moment: int = keys[node] >> TIME_SHIFT & MOMENTS - 1
        append(tails, links, FIRST_MOMENT + moment, node)
        earliest = min(earliest, moment)
        node = following
    tails[NOW] = day * MOMENTS + earliest


def next_due(tails, keys, links):
    head: int = FIRST_MOMENT + (tails[NOW] & MOMENTS - 1)
    while head < FIRST_DAY and links[head] == 0:
        head += 1
    if head == FIRST_DAY:
        begin_day(tails, keys, links)
        head = FIRST_MOMENT + (tails[NOW] & MOMENTS - 1)
    node: int = links[head]
    links[head] = links[node]
    tails[head] = tails[head] if links[node] != 0 else head
    links[node] = tails[SPARE]
    tails[SPARE] = node
    tails[NOW] = keys[node] >> TIME_SHIFT
    return keys[node]
