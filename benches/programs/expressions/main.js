/** @typedef {Constant | Unknown | Sum | Product} Formula */

class Constant {
  /** @param {number} amount */
  constructor(amount) { this.amount = amount; }
  at() { return this.amount; }
  derivative() { return new Constant(0); }
}
class Unknown {
  /** @param {number} x */
  at(x) { return x; }
  derivative() { return new Constant(1); }
}
class Sum {
  /** @param {Formula} left @param {Formula} right */
  constructor(left, right) { this.left = left; this.right = right; }
  /** @param {number} x */
  at(x) { return this.left.at(x) + this.right.at(x); }
  derivative() { return new Sum(this.left.derivative(), this.right.derivative()); }
}
class Product {
  /** @param {Formula} left @param {Formula} right */
  constructor(left, right) { this.left = left; this.right = right; }
  /** @param {number} x */
  at(x) { return this.left.at(x) * this.right.at(x); }
  derivative() {
    return new Sum(new Product(this.left.derivative(), this.right), new Product(this.left, this.right.derivative()));
  }
}

let seed = 1;
/** @param {number} depth @returns {Formula} */
function randomFormula(depth) {
  seed = (seed * 48271) % 2147483647;
  const choice = seed % 4;
  if (depth === 0) return choice < 2 ? new Constant(choice + 0.5) : new Unknown();
  const left = randomFormula(depth - 1), right = randomFormula(depth - 1);
  return choice === 0 ? new Product(left, right) : new Sum(left, right);
}

let rising = 0;
for (let round = 0; round < 9000; round++) {
  const slope = randomFormula(7).derivative();
  for (let step = -4; step <= 4; step++) if (slope.at(step / 2) > 0) rising++;
}
console.log(rising);
