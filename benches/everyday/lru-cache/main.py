"""A cache that drops the key that was used least recently."""

from collections import OrderedDict

seed = 1


def next_number(limit: int) -> int:
    global seed
    seed = seed * 48271 % 2147483647
    return seed % limit


cache: OrderedDict[int, int] = OrderedDict()
hits = total = 0
for _ in range(2_000_000):
    key = next_number(30_000)
    if key in cache:
        hits += 1
        total += cache[key]
        cache.move_to_end(key)
    else:
        cache[key] = key * key
        if len(cache) > 10_000:
            cache.popitem(last=False)
print(hits, total)
