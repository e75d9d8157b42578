class Board {
  constructor(size) {
    this.width = size;
    this.columns = new Uint8Array(size);
    this.rising = new Uint8Array(2 * size);
    this.falling = new Uint8Array(2 * size);
  }

  solutions(row) {
    if (row === this.width) return 1;
    let found = 0;
    for (let column = 0; column < this.width; column++) {
      const up = row + column, down = row - column + this.width;
      if (!(this.columns[column] || this.rising[up] || this.falling[down])) {
        this.columns[column] = this.rising[up] = this.falling[down] = 1;
        found += this.solutions(row + 1);
        this.columns[column] = this.rising[up] = this.falling[down] = 0;
      }
    }
    return found;
  }
}

let total = 0;
for (let round = 0; round < 4; round++) total += new Board(12).solutions(0);
console.log(String(total));
