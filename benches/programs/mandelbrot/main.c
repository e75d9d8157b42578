#include <stdio.h>

static long escape_time(double real, double imaginary, long limit) {
    double x = 0, y = 0;
    long steps = 0;
    while (steps < limit && x * x + y * y <= 4) {
        double next = x * x - y * y + real;
        y = 2 * x * y + imaginary;
        x = next;
        steps++;
    }
    return steps;
}

static long total_steps(long size) {
    long total = 0;
    for (long row = 0; row < size; row++)
        for (long column = 0; column < size; column++)
            total += escape_time(2.0 * column / size - 1.5, 2.0 * row / size - 1, 200);
    return total;
}

int main(void) {
    printf("%ld\n", total_steps(900));
}
