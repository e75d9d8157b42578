#include <stdio.h>
#include <string.h>

static long kind(const char *t) {
  if (!strcmp(t, "+") || !strcmp(t, "-") || !strcmp(t, "*") || !strcmp(t, "/")) return 1;
  if (!strcmp(t, "(") || !strcmp(t, ")")) return 2;
  if (!strcmp(t, "if") || !strcmp(t, "else") || !strcmp(t, "while") || !strcmp(t, "return")) return 3;
  if (!strcmp(t, ";")) return 4;
  return 5;
}

int main(void) {
  char source[] = "if ( count - 1 ) return a * ( b + 12 ) ; else while ( n / 2 ) n - step ; total + x ;";
  char *tokens[64];
  int count = 0;
  for (char *t = strtok(source, " "); t; t = strtok(NULL, " ")) tokens[count++] = t;
  long total = 0;
  for (long round = 0; round < 1500000; round++)
    for (int i = 0; i < count; i++) total += kind(tokens[i]) * (round & 3);
  printf("%ld\n", total);
}
