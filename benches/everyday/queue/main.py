"""A breadth-first search of a grid with a deque, and a stream of events through a heap."""

import heapq
from collections import deque

seed = 1


def next_number(limit: int) -> int:
    global seed
    seed = seed * 48271 % 2147483647
    return seed % limit


SIDE = 1000
steps = [-1] * (SIDE * SIDE)
steps[0] = 0
waiting = deque([0])
while waiting:
    cell = waiting.popleft()
    for neighbour in [cell - SIDE, cell - 1, cell + 1, cell + SIDE]:
        if 0 <= neighbour < len(steps) and steps[neighbour] < 0 and neighbour % 7 != 3:
            steps[neighbour] = steps[cell] + 1
            waiting.append(neighbour)
print(max(steps), sum(steps))

events: list[int] = []
for _ in range(10_000):
    heapq.heappush(events, next_number(100_000))
for _ in range(500_000):
    heapq.heappush(events, heapq.heappop(events) + next_number(100_000))
print(events[0])
