#include <stdio.h>
#include <stdlib.h>

typedef struct { long *items; long count, capacity; } List;
typedef struct { double *items; long count, capacity; } Heap;

#define APPEND(container, item) do { \
    if ((container)->count == (container)->capacity) { \
        (container)->capacity = 2 * (container)->capacity + 4; \
        (container)->items = realloc((container)->items, (container)->capacity * sizeof(item)); \
    } \
    (container)->items[(container)->count++] = (item); \
} while (0)

static void sort_between(List *list, long low, long high) {
    if (low >= high) return;
    long *items = list->items, pivot = items[(low + high) / 2], i = low, j = high;
    while (i <= j) {
        while (items[i] < pivot) i++;
        while (items[j] > pivot) j--;
        if (i <= j) {
            long held = items[i];
            items[i++] = items[j];
            items[j--] = held;
        }
    }
    sort_between(list, low, j);
    sort_between(list, i, high);
}

static void push(Heap *heap, double item) {
    long at = heap->count;
    APPEND(heap, item);
    while (at > 0 && heap->items[(at - 1) / 2] > item) {
        heap->items[at] = heap->items[(at - 1) / 2];
        at = (at - 1) / 2;
    }
    heap->items[at] = item;
}

static double pop(Heap *heap) {
    double *items = heap->items, least = items[0];
    long size = --heap->count, at = 0;
    double item = items[size];
    while (2 * at + 1 < size) {
        long child = 2 * at + 1;
        if (child + 1 < size && items[child + 1] < items[child]) child++;
        if (item <= items[child]) break;
        items[at] = items[child];
        at = child;
    }
    items[at] = item;
    return least;
}

static long seed = 1;
static long next_random(void) { return seed = seed * 48271 % 2147483647; }

int main(void) {
    List numbers = {0};
    for (long i = 0; i < 1000000; i++) APPEND(&numbers, next_random());
    sort_between(&numbers, 0, numbers.count - 1);
    long checksum = 0;
    for (long i = 0; i < numbers.count; i++) checksum = (checksum * 31 + numbers.items[i]) % 1000000007;
    printf("%ld\n", checksum);

    Heap queue = {0};
    for (long i = 0; i < 500000; i++) push(&queue, next_random() / 2147483647.0);
    double weighted = 0;
    for (long rank = 1; rank <= 500000; rank++) weighted += pop(&queue) / rank;
    printf("%.9f\n", weighted);
}
