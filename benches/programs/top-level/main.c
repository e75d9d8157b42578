#include <stdio.h>

#define AMOUNT 20000
#define SIZE 7000

static long ways[AMOUNT + 1], source[SIZE], target[SIZE], row[SIZE + 1];
static long seed = 1, diagonal, best;

static long min(long a, long b) { return a < b ? a : b; }

int main(void) {
    ways[0] = 1;
    for (long coin = 1; coin <= 3000; coin++)
        for (long sum = coin; sum <= AMOUNT; sum++) ways[sum] = (ways[sum] + ways[sum - coin]) % 1000000007;
    printf("%ld\n", ways[AMOUNT]);

    for (long i = 0; i < SIZE; i++) {
        seed = seed * 48271 % 2147483647;
        source[i] = seed % 4;
        target[i] = seed / 4 % 4;
    }

    for (long j = 0; j <= SIZE; j++) row[j] = j;
    for (long i = 1; i <= SIZE; i++) {
        diagonal = row[0];
        row[0] = i;
        for (long j = 1; j <= SIZE; j++) {
            best = diagonal + (source[i - 1] == target[j - 1] ? 0 : 1);
            diagonal = row[j];
            row[j] = min(best, min(diagonal, row[j - 1]) + 1);
        }
    }
    printf("%ld\n", row[SIZE]);
}
