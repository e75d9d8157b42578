#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#define TOWN_COUNT 3000

typedef struct { void **items; long count, capacity; } List;
typedef struct { List roads; long distance; bool is_queued; } Town;
typedef struct { Town *target; long length; } Road;

static void append(List *list, void *item) {
    if (list->count == list->capacity) {
        list->capacity = list->capacity ? 2 * list->capacity : 4;
        list->items = realloc(list->items, list->capacity * sizeof(void *));
    }
    list->items[list->count++] = item;
}

static long seed = 1;
static long next_random(long bound) { return (seed = seed * 48271 % 2147483647) % bound; }

static void add_road(Town *from, Town *target, long length) {
    Road *road = malloc(sizeof(Road));
    *road = (Road){target, length};
    append(&from->roads, road);
}

static long furthest(Town **towns, Town *start) {
    for (long i = 0; i < TOWN_COUNT; i++) towns[i]->distance = 1000000000;
    start->distance = 0;
    List queue = {0};
    append(&queue, start);
    for (long head = 0; head < queue.count; head++) {
        Town *town = queue.items[head];
        town->is_queued = false;
        for (long i = 0; i < town->roads.count; i++) {
            Road *road = town->roads.items[i];
            Town *target = road->target;
            if (town->distance + road->length < target->distance) {
                target->distance = town->distance + road->length;
                if (!target->is_queued) append(&queue, target);
                target->is_queued = true;
            }
        }
    }
    free(queue.items);
    long most = 0;
    for (long i = 0; i < TOWN_COUNT; i++) most = towns[i]->distance > most ? towns[i]->distance : most;
    return most;
}

int main(void) {
    static Town *towns[TOWN_COUNT];
    for (long i = 0; i < TOWN_COUNT; i++) towns[i] = calloc(1, sizeof(Town));
    for (long i = 0; i < TOWN_COUNT; i++) {
        add_road(towns[i], towns[(i + 1) % TOWN_COUNT], 1000);
        for (int road = 0; road < 5; road++) {
            Town *target = towns[next_random(TOWN_COUNT)];
            add_road(towns[i], target, 1 + next_random(1000));
        }
    }
    long total = 0;
    for (long i = 0; i < 900; i++) total += furthest(towns, towns[i]);
    printf("%ld\n", total);
}
