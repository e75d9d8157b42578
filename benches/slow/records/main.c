#include <stdio.h>
#include <stdlib.h>

typedef struct { long x, y; } Vector;

static Vector plus(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y}; }
static Vector turned(Vector a) { return (Vector){-a.y, a.x}; }

static long simulate(long steps) {
    const long count = 1000000;
    Vector *particles = malloc(count * sizeof *particles), sum = {0, 0};
    for (long i = 0; i < count; i++) particles[i] = (Vector){i % 1009, i % 13};
    for (long step = 1; step <= steps; step++)
        for (long i = 0; i < count; i++) {
            particles[i] = plus(turned(particles[i]), (Vector){step, 1});
            sum = plus(sum, particles[i]);
        }
    free(particles);
    return sum.x + 3 * sum.y;
}

int main(void) { printf("%ld\n", simulate(41)); }
