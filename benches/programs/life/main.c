#include <stdio.h>
#include <stdlib.h>

enum { SIZE = 120 };
typedef unsigned char **Grid;

static Grid new_grid(void) {
    Grid grid = malloc(SIZE * sizeof *grid);
    for (long y = 0; y < SIZE; y++) grid[y] = calloc(SIZE, 1);
    return grid;
}

static long neighbours(Grid grid, long y, long x) {
    long count = 0;
    for (long dy = -1; dy <= 1; dy++)
        for (long dx = -1; dx <= 1; dx++) count += grid[(y + dy + SIZE) % SIZE][(x + dx + SIZE) % SIZE];
    return count - grid[y][x];
}

static long step(Grid grid, Grid next) {
    long living = 0;
    for (long y = 0; y < SIZE; y++)
        for (long x = 0; x < SIZE; x++) {
            long around = neighbours(grid, y, x);
            next[y][x] = around == 3 || (around == 2 && grid[y][x] == 1) ? 1 : 0;
            living += next[y][x];
        }
    return living;
}

int main(void) {
    Grid even = new_grid(), odd = new_grid();
    long seed = 1, total = 0;
    for (long y = 0; y < SIZE; y++)
        for (long x = 0; x < SIZE; x++) {
            seed = seed * 48271 % 2147483647;
            even[y][x] = seed % 2;
        }
    for (long round = 0; round < 400; round++) {
        total += step(even, odd);
        total += step(odd, even);
    }
    printf("%ld\n", total);
}
