#include <math.h>
#include <stdio.h>

typedef struct { double x, y, z; } Vector;

static Vector plus(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y, a.z + b.z}; }
static Vector minus(Vector a, Vector b) { return (Vector){a.x - b.x, a.y - b.y, a.z - b.z}; }
static Vector times(Vector a, double factor) { return (Vector){a.x * factor, a.y * factor, a.z * factor}; }
static double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static Vector unit(Vector a) { return times(a, 1 / sqrt(dot(a, a))); }

static double shade(Vector direction, Vector centre, Vector light) {
    double along = dot(direction, centre);
    double gap = along * along - dot(centre, centre) + 4;
    if (gap < 0) return 0;
    Vector hit = times(direction, along - sqrt(gap));
    Vector normal = unit(minus(hit, centre));
    Vector reflected = plus(direction, times(normal, -2 * dot(direction, normal)));
    double brightness = dot(reflected, unit(minus(light, hit)));
    return brightness > 0 ? brightness : 0;
}

static double render(long size) {
    Vector centre = {0, 0, 4}, light = {5, 5, -2};
    double sum = 0;
    for (long row = 0; row < size; row++)
        for (long column = 0; column < size; column++)
            sum += shade(unit((Vector){1.0 * column / size - 0.5, 1.0 * row / size - 0.5, 1}), centre, light);
    return sum;
}

int main(void) {
    printf("%.3f\n", render(3000));
}
