#include <stdio.h>
#include <stdlib.h>

typedef struct { char *characters; long length, capacity; } Text;

static void append(Text *text, char character) {
    if (text->length == text->capacity) {
        text->capacity = text->capacity ? 2 * text->capacity : 16;
        text->characters = realloc(text->characters, text->capacity);
    }
    text->characters[text->length++] = character;
}

static Text describe(Text digits) {
    Text described = {0};
    for (long start = 0, end; start < digits.length; start = end) {
        end = start + 1;
        while (end < digits.length && digits.characters[end] == digits.characters[start]) end++;
        append(&described, '0' + end - start);
        append(&described, digits.characters[start]);
    }
    return described;
}

int main(void) {
    long total = 0;
    for (int round = 0; round < 20; round++) {
        Text digits = {0};
        append(&digits, '1');
        for (int step = 0; step < 48; step++) {
            Text next = describe(digits);
            free(digits.characters);
            digits = next;
        }
        total += digits.length;
        free(digits.characters);
    }
    printf("%ld\n", total);
}
