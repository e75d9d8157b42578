#include <stdio.h>
#include <stdlib.h>

typedef struct Shape Shape;
typedef struct { long (*area)(const Shape *); } ShapeMethods;
struct Shape { const ShapeMethods *methods; long a, b; };

static long square_area(const Shape *self) { return self->a * self->a; }
static long rectangle_area(const Shape *self) { return self->a * self->b; }
static long triangle_area(const Shape *self) { return self->a * self->b / 2; }
static const ShapeMethods square = {square_area}, rectangle = {rectangle_area}, triangle = {triangle_area};

typedef struct Meter Meter;
typedef struct { void (*record)(Meter *, long); } MeterMethods;
struct Meter { const MeterMethods *methods; long value; };

static void sum_record(Meter *self, long amount) { self->value += amount; }
static void peak_record(Meter *self, long amount) { if (amount > self->value) self->value = amount; }
static const MeterMethods sum = {sum_record}, peak = {peak_record};

static Shape *new_shape(const ShapeMethods *methods, long a, long b) {
    Shape *shape = malloc(sizeof *shape);
    *shape = (Shape){methods, a, b};
    return shape;
}

static void measure(Shape **all, long count, Meter *target) {
    for (long i = 0; i < count; i++) target->methods->record(target, all[i]->methods->area(all[i]));
}

int main(void) {
    Shape *shapes[1000];
    for (long i = 0; i < 1000; i++) {
        switch (i % 3) {
        case 0: shapes[i] = new_shape(&square, i, 0); break;
        case 1: shapes[i] = new_shape(&rectangle, i, i + 1); break;
        default: shapes[i] = new_shape(&triangle, i, i + 2);
        }
    }

    Meter summed = {&sum, 0}, tallest = {&peak, 0};
    Meter *meters[] = {&summed, &tallest};
    for (long round = 0; round < 50000; round++) measure(shapes, 1000, meters[round % 2]);
    printf("%ld %ld\n", summed.value, tallest.value);
}
