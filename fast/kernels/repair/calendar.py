"""The flow's frontier: a priority queue whose keys fall due soon after they are put in.

A key's high bits are its time. Only today's keys are kept in order, on a heap; later ones wait unsorted, in
a linked list for each day, which starts in `heads`. Entry 0 of `keys` and of `links` is unused.
"""

from shared.frontier import pop, push

TIME_SHIFT = 35
DAY_SHIFT = TIME_SHIFT + 3
DAYS = 1 << 15  # no key is further ahead than twice the highest cost
# Two more entries of `heads`: the day, and the list of unused links.
TODAY = DAYS
SPARE = DAYS + 1


def schedule(heads, heap, keys, links, key):
    if key >> DAY_SHIFT == heads[TODAY]:
        push(heap, key)
    else:
        day: int = key >> DAY_SHIFT & DAYS - 1
        link: int = heads[SPARE]
        if link == 0:
            link = len(keys)
            keys.append(0)
            links.append(0)
        heads[SPARE] = links[link]
        keys[link] = key
        links[link] = heads[day]
        heads[day] = link


def next_due(heads, heap, keys, links):
    if len(heap) == 0:
        today: int = heads[TODAY] + 1
        while heads[today & DAYS - 1] == 0:
            today += 1
        link: int = heads[today & DAYS - 1]
        heads[today & DAYS - 1] = 0
        heads[TODAY] = today
        while link != 0:
            push(heap, keys[link])
            following: int = links[link]
            links[link] = heads[SPARE]
            heads[SPARE] = link
            link = following
    return pop(heap)
