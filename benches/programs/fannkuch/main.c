#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static long count_flips(long *stack) {
    long flips = 0;
    while (stack[0] != 0) {
        for (long low = 0, high = stack[0]; low < high; low++, high--) {
            long held = stack[low];
            stack[low] = stack[high];
            stack[high] = held;
        }
        flips++;
    }
    return flips;
}

static bool next_permutation(long *order, long *turns, long size) {
    for (long i = 1; i < size; i++) {
        long front = order[0];
        for (long j = 0; j < i; j++) order[j] = order[j + 1];
        order[i] = front;
        if (++turns[i] <= i) return true;
        turns[i] = 0;
    }
    return false;
}

static void fannkuch(long size) {
    long *order = calloc(size, sizeof *order), *stack = calloc(size, sizeof *stack);
    long *turns = calloc(size, sizeof *turns);
    for (long i = 0; i < size; i++) order[i] = i;
    long checksum = 0, most = 0, sign = 1;
    do {
        for (long i = 0; i < size; i++) stack[i] = order[i];
        long flips = count_flips(stack);
        if (flips > most) most = flips;
        checksum += sign * flips;
        sign = -sign;
    } while (next_permutation(order, turns, size));
    printf("%ld %ld\n", checksum, most);
}

int main(void) {
    fannkuch(10);
}
