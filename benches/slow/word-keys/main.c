#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long seed = 1;
static long next_random(long limit) {
    seed = seed * 48271 % 2147483647;
    return seed % limit;
}

static char *prose(long words) {
    char *result = malloc(6 * words + 1), *end = result;
    for (long i = 0; i < words; i++) {
        for (long left = 2 + next_random(4); left > 0; left--) *end++ = "etaoinshrd"[next_random(10)];
        *end++ = ' ';
    }
    *end = 0;
    return result;
}

/* Open addressing with linear probing, at most half full. The map owns a copy of each key. */
typedef struct { char *key; long times; } Slot;
typedef struct { Slot *slots; long count, capacity; } Map;

static Slot *find(const Map *map, const char *key) {
    uint64_t hash = 14695981039346656037u;
    for (const char *c = key; *c; c++) hash = (hash ^ (unsigned char)*c) * 1099511628211u;
    uint64_t at = hash & (map->capacity - 1);
    while (map->slots[at].key && strcmp(map->slots[at].key, key) != 0) at = (at + 1) & (map->capacity - 1);
    return &map->slots[at];
}

static void count(Map *map, const char *key) {
    Slot *slot = find(map, key);
    if (slot->times++) return;
    slot->key = strdup(key);
    if (2 * ++map->count <= map->capacity) return;
    Map larger = {calloc(2 * map->capacity, sizeof(Slot)), map->count, 2 * map->capacity};
    for (long i = 0; i < map->capacity; i++)
        if (map->slots[i].key) *find(&larger, map->slots[i].key) = map->slots[i];
    free(map->slots);
    *map = larger;
}

static long count_words(const char *source) {
    Map counts = {calloc(8, sizeof(Slot)), 0, 8};
    char key[8];
    long length = 0;
    for (const char *c = source; *c; c++) {
        if (*c == ' ') {
            key[length] = 0;
            count(&counts, key);
            length = 0;
        } else {
            key[length++] = *c;
        }
    }
    long squares = 0;
    for (long i = 0; i < counts.capacity; i++) {
        squares += counts.slots[i].times * counts.slots[i].times;
        free(counts.slots[i].key);
    }
    free(counts.slots);
    return counts.count + squares;
}

int main(void) {
    char *sample = prose(500000);
    long total = 0;
    for (int round = 0; round < 10; round++) total += count_words(sample);
    printf("%ld\n", total);
}
