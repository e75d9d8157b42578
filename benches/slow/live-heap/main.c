#include <stdio.h>
#include <stdlib.h>

typedef struct Town { long id; struct Town **roads; } Town;
typedef struct Trip { Town *stop; struct Trip *before; } Trip;
enum { N = 100000 };
static Town *towns[N];
static long seed = 7;
static long pick(long n) { seed = (seed * 1103515245 + 12345) & 0x7FFFFFFF; return seed / 16 % n; }

static Trip *wander(long start) {
  Trip *route = NULL;
  for (int i = 0; i < 16; i++) {
    Trip *t = malloc(sizeof *t);
    *t = (Trip){towns[(start + i) & 255], route};
    route = t;
  }
  return route;
}

int main(void) {
  for (long i = 0; i < N; i++) { towns[i] = malloc(sizeof(Town)); towns[i]->id = i; }
  for (long i = 0; i < N; i++) {
    towns[i]->roads = malloc(3 * sizeof(Town *));
    for (int r = 0; r < 3; r++) towns[i]->roads[r] = towns[pick(N)];
  }
  long total = 0;
  for (long round = 0; round < 2000000; round++)
    for (Trip *route = wander(round), *next; route; route = next) {
      total += route->stop->id;
      next = route->before;
      free(route);
    }
  printf("%ld %ld\n", total, towns[5]->roads[1]->id);
}
