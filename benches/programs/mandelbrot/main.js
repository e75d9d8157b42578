function escapeTime(real, imaginary, limit) {
  let x = 0, y = 0, steps = 0;
  while (steps < limit && x * x + y * y <= 4) {
    const next = x * x - y * y + real;
    y = 2 * x * y + imaginary;
    x = next;
    steps++;
  }
  return steps;
}

function totalSteps(size) {
  let total = 0;
  for (let row = 0; row < size; row++)
    for (let column = 0; column < size; column++)
      total += escapeTime(2 * column / size - 1.5, 2 * row / size - 1, 200);
  return total;
}

console.log(String(totalSteps(900)));
