"""A factorial, a Fibonacci number, a power, and many operations on numbers of two words."""

import sys

sys.set_int_max_str_digits(0)


def show(big: int) -> None:
    digits = str(big)
    print(len(digits), digits[:12], big % 1_000_000_007)


factorial = 1
for n in range(1, 20_001):
    factorial *= n
show(factorial)

previous, current = 0, 1
for _ in range(100_000):
    previous, current = current, previous + current
show(current)

show(7**100_000)

modulus = 2**127 - 1
state = 1
for n in range(1, 500_001):
    state = (state * 6364136223846793005 + n) % modulus
show(state)
