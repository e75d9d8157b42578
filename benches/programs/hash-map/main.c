#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Open addressing with linear probing, at most half full. A count of zero marks a free slot. */
#define DEFINE_MAP(Name, Key, hash, equal) \
    typedef struct { Key key; long times; } Name##Slot; \
    typedef struct { Name##Slot *slots; long count, capacity; } Name; \
    static Name##Slot *Name##_find(const Name *map, Key key) { \
        uint64_t at = hash(key) & (map->capacity - 1); \
        while (map->slots[at].times && !equal(map->slots[at].key, key)) at = (at + 1) & (map->capacity - 1); \
        return &map->slots[at]; \
    } \
    static Name Name##_new(long capacity) { return (Name){calloc(capacity, sizeof(Name##Slot)), 0, capacity}; } \
    static long Name##_get(const Name *map, Key key) { return Name##_find(map, key)->times; } \
    static void Name##_set(Name *map, Key key, long times) { \
        Name##Slot *slot = Name##_find(map, key); \
        if (!slot->times) map->count++; \
        *slot = (Name##Slot){key, times}; \
        if (2 * map->count <= map->capacity) return; \
        Name larger = Name##_new(2 * map->capacity); \
        larger.count = map->count; \
        for (long i = 0; i < map->capacity; i++) \
            if (map->slots[i].times) *Name##_find(&larger, map->slots[i].key) = map->slots[i]; \
        free(map->slots); \
        *map = larger; \
    }

static uint64_t hash_number(long key) { return key * 0x9E3779B97F4A7C15u >> 32; }
static bool same_number(long a, long b) { return a == b; }

static uint64_t hash_word(const char *key) {
    uint64_t hash = 14695981039346656037u;
    while (*key) hash = (hash ^ (unsigned char)*key++) * 1099511628211u;
    return hash;
}
static bool same_word(const char *a, const char *b) { return strcmp(a, b) == 0; }

DEFINE_MAP(Numbers, long, hash_number, same_number)
DEFINE_MAP(Words, const char *, hash_word, same_word)

static long seed = 1;
static long next_random(void) { return seed = seed * 48271 % 2147483647; }

static void count_numbers(long draws) {
    Numbers counts = Numbers_new(8);
    for (long i = 0; i < draws; i++) {
        long key = next_random() % 100000 * 7919;
        Numbers_set(&counts, key, Numbers_get(&counts, key) + 1);
    }
    long squares = 0;
    for (long i = 0; i < counts.capacity; i++) squares += counts.slots[i].times * counts.slots[i].times;
    printf("%ld %ld\n", counts.count, squares);
}

static void count_words(long draws) {
    static char words[20000][16];
    for (long i = 0; i < 20000; i++) sprintf(words[i], "word%ld", i * 31);
    Words counts = Words_new(8);
    for (long i = 0; i < draws; i++) {
        const char *key = words[next_random() % 20000];
        Words_set(&counts, key, Words_get(&counts, key) + 1);
    }
    long squares = 0;
    for (long i = 0; i < counts.capacity; i++) squares += counts.slots[i].times * counts.slots[i].times;
    printf("%ld %ld\n", counts.count, squares);
}

int main(void) {
    count_numbers(6000000);
    count_words(3000000);
}
