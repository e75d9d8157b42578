#include <stdio.h>

int main(void) {
    long total = 0;
    for (long i = 1; i <= 200000000; i++) {
        if (i % 3 == 0) total += i;
        else total -= 1;
    }
    printf("%ld\n", total);
}
