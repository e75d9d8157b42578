const AMOUNT = 20000;
const ways = new Int32Array(AMOUNT + 1);
ways[0] = 1;
for (let coin = 1; coin <= 3000; coin++)
  for (let sum = coin; sum <= AMOUNT; sum++) ways[sum] = (ways[sum] + ways[sum - coin]) % 1000000007;
console.log(String(ways[AMOUNT]));

const SIZE = 7000;
const source = new Int32Array(SIZE), target = new Int32Array(SIZE);
let seed = 1;
for (let i = 0; i < SIZE; i++) {
  seed = seed * 48271 % 2147483647;
  source[i] = seed % 4;
  target[i] = Math.trunc(seed / 4) % 4;
}

const row = new Int32Array(SIZE + 1);
for (let j = 0; j <= SIZE; j++) row[j] = j;
let diagonal, best;
for (let i = 1; i <= SIZE; i++) {
  diagonal = row[0];
  row[0] = i;
  for (let j = 1; j <= SIZE; j++) {
    best = diagonal + (source[i - 1] === target[j - 1] ? 0 : 1);
    diagonal = row[j];
    row[j] = Math.min(best, Math.min(diagonal, row[j - 1]) + 1);
  }
}
console.log(String(row[SIZE]));
