#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct { char *bytes; long length, capacity; } Text;

static void append(Text *text, const char *piece) {
    long added = strlen(piece);
    if (text->length + added > text->capacity) {
        text->capacity = 2 * (text->length + added);
        text->bytes = realloc(text->bytes, text->capacity);
    }
    memcpy(text->bytes + text->length, piece, added);
    text->length += added;
}

static Text build(long pieces, long seed) {
    static const char *words[] = {"range", "of", "checked", "values", "in", "a", "script"};
    Text result = {0};
    for (long i = 1; i <= pieces; i++) {
        seed = seed * 48271 % 2147483647;
        if (i % 8 == 0) {
            char number[24];
            sprintf(number, "%ld", seed % 1000);
            append(&result, number);
        } else {
            append(&result, words[seed % 7]);
        }
        append(&result, " ");
    }
    return result;
}

static long scan(Text source) {
    long vowels = 0, digits = 0, longest = 0, run = 0;
    for (long i = 0; i < source.length; i++) {
        char c = source.bytes[i];
        if (c == ' ') {
            if (run > longest) longest = run;
            run = 0;
        } else {
            run++;
            if (c == 'a' || c == 'e' || c == 'i' || c == 'o' || c == 'u') vowels++;
            else if (c >= '0' && c <= '9') digits += c - 48;
        }
    }
    return vowels + digits + longest;
}

int main(void) {
    long length = 0, score = 0;
    for (long round = 1; round <= 25; round++) {
        Text built = build(200000, round);
        length += built.length;
        score += scan(built);
        free(built.bytes);
    }
    printf("%ld %ld\n", length, score);
}
