const adder = (amount) => (x) => x + amount;
const scaler = (factor) => (x) => x * factor % 1009;
const compose = (before, after) => (x) => after(before(x));

function each(values, visit) {
  for (const value of values) visit(value);
}

function sumThrough(values, change) {
  let sum = 0;
  each(values, (x) => { sum += change(x); });
  return sum;
}

const numbers = [];
for (let i = 0; i < 100; i++) numbers.push(i * i);

let total = 0;
for (let round = 1; round <= 400000; round++)
  total += sumThrough(numbers, compose(adder(round), scaler(round % 7 + 2)));
console.log(String(total));
