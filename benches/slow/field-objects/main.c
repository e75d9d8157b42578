#include <stdio.h>
#include <stdlib.h>

typedef struct { long x, y; } Pair;
typedef struct { Pair position, velocity; } Ball;

static void move(Ball *ball) {
    ball->position = (Pair){ball->position.x + ball->velocity.x, ball->position.y + ball->velocity.y};
    if (ball->position.x < 0 || ball->position.x > 1000) ball->velocity = (Pair){-ball->velocity.x, ball->velocity.y};
    if (ball->position.y < 0 || ball->position.y > 1000) ball->velocity = (Pair){ball->velocity.x, -ball->velocity.y};
}

static long simulate(long steps) {
    Ball *balls = malloc(1000 * sizeof *balls);
    for (long i = 0; i < 1000; i++) balls[i] = (Ball){{i, 1000 - i}, {1 + i % 7, 1 + i % 5}};
    for (long step = 0; step < steps; step++)
        for (long i = 0; i < 1000; i++) move(&balls[i]);
    long total = 0;
    for (long i = 0; i < 1000; i++) total += balls[i].position.x + 3 * balls[i].position.y;
    free(balls);
    return total;
}

int main(void) { printf("%ld\n", simulate(80000)); }
