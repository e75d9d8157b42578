const SIZE = 120;

const newGrid = () => Array.from({ length: SIZE }, () => new Uint8Array(SIZE));

/** @param {Uint8Array[]} grid @param {number} y @param {number} x */
function neighbours(grid, y, x) {
  let count = 0;
  for (let dy = -1; dy <= 1; dy++)
    for (let dx = -1; dx <= 1; dx++) count += grid[(y + dy + SIZE) % SIZE][(x + dx + SIZE) % SIZE];
  return count - grid[y][x];
}

/** @param {Uint8Array[]} grid @param {Uint8Array[]} next */
function step(grid, next) {
  let living = 0;
  for (let y = 0; y < SIZE; y++)
    for (let x = 0; x < SIZE; x++) {
      const around = neighbours(grid, y, x);
      next[y][x] = around === 3 || (around === 2 && grid[y][x] === 1) ? 1 : 0;
      living += next[y][x];
    }
  return living;
}

const even = newGrid(), odd = newGrid();
let seed = 1, total = 0;
for (const row of even)
  for (let x = 0; x < SIZE; x++) {
    seed = (seed * 48271) % 2147483647;
    row[x] = seed % 2;
  }
for (let round = 0; round < 400; round++) total += step(even, odd) + step(odd, even);
console.log(total);
