function countPrimes(limit) {
  const composite = new Uint8Array(limit + 1);
  let count = 0;
  for (let i = 2; i <= limit; i++) {
    if (!composite[i]) {
      count++;
      for (let multiple = i * i; multiple <= limit; multiple += i) composite[multiple] = 1;
    }
  }
  return count;
}

let total = 0;
for (let round = 0; round < 160; round++) total += countPrimes(500000 + round);
console.log(String(total));
