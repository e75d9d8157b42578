#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static void scramble(uint8_t *buffer, long count, uint8_t key) {
    uint8_t state[256], i = 0, j = 0;
    for (long n = 0; n < 256; n++) state[n] = n * 5 + key;
    for (long at = 0; at < count; at++) {
        uint8_t held = state[++i];
        j += held;
        state[i] = state[j];
        state[j] = held;
        buffer[at] += state[(state[i] + held) & 255];
    }
}

static void blur(const uint8_t *source, uint8_t *target, long count) {
    for (long at = 1; at < count - 1; at++) target[at] = (source[at - 1] + 2 * source[at] + source[at + 1]) / 4;
}

static uint8_t commonest(const uint8_t *buffer, long count) {
    long counts[256] = {0};
    for (long at = 0; at < count; at++) counts[buffer[at]]++;
    uint8_t best = 0;
    for (long value = 0; value < 256; value++)
        if (counts[value] > counts[best]) best = value;
    return best;
}

static long adler(const uint8_t *buffer, long count) {
    uint32_t low = 1, high = 0;
    for (long at = 0; at < count; at++) {
        low = (low + buffer[at]) % 65521;
        high = (high + low) % 65521;
    }
    return high * 65536L + low;
}

int main(void) {
    const long count = 200000;
    uint8_t *noise = calloc(count, 1), *smooth = calloc(count, 1);
    long total = 0;
    for (long round = 1; round <= 120; round++) {
        scramble(noise, count, round);
        blur(noise, smooth, count);
        total += commonest(smooth, count) + adler(smooth, count);
    }
    printf("%ld\n", total);
}
