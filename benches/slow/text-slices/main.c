#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct { const char *bytes; long length; } Text;

static Text strand(long length) {
    char *result = malloc(length);
    long seed = 1;
    for (long i = 0; i < length; i++) {
        seed = seed * 48271 % 2147483647;
        result[i] = "ACGT"[seed % 4];
    }
    return (Text){result, length};
}

static long occurrences(Text source, Text pattern) {
    long found = 0;
    for (long start = 0; start <= source.length - pattern.length; start++)
        if (memcmp(source.bytes + start, pattern.bytes, pattern.length) == 0) found++;
    return found;
}

int main(void) {
    Text sample = strand(200000);
    long total = 0;
    for (long i = 0; i < 200; i++) total += occurrences(sample, (Text){sample.bytes + i, 3 + i % 6});
    printf("%ld\n", total);
}
