#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WORD_COUNT = 90 };

static long seed = 1;
static char *random_word(long size) {
    char *word = calloc(size + 1, 1);
    for (long i = 0; i < size; i++) {
        seed = seed * 48271 % 2147483647;
        word[i] = "acgt"[seed % 4];
    }
    return word;
}

static long min(long a, long b) { return a < b ? a : b; }

static long distance(const char *a, const char *b) {
    long a_length = strlen(a), b_length = strlen(b);
    long *row = malloc((b_length + 1) * sizeof(long));
    for (long j = 0; j <= b_length; j++) row[j] = j;
    for (long i = 1; i <= a_length; i++) {
        long diagonal = row[0];
        row[0] = i;
        for (long j = 1; j <= b_length; j++) {
            long replaced = diagonal + (a[i - 1] == b[j - 1] ? 0 : 1);
            diagonal = row[j];
            row[j] = min(replaced, min(row[j], row[j - 1]) + 1);
        }
    }
    long result = row[b_length];
    free(row);
    return result;
}

int main(void) {
    char *words[WORD_COUNT];
    for (long i = 0; i < WORD_COUNT; i++) words[i] = random_word(80 + i);
    long total = 0;
    for (long a = 0; a < WORD_COUNT; a++)
        for (long b = 0; b < WORD_COUNT; b++) total += distance(words[a], words[b]);
    printf("%ld\n", total);
}
