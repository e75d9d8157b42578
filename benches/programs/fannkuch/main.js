function countFlips(stack) {
  let flips = 0;
  while (stack[0] !== 0) {
    for (let low = 0, high = stack[0]; low < high; low++, high--) {
      const held = stack[low];
      stack[low] = stack[high];
      stack[high] = held;
    }
    flips++;
  }
  return flips;
}

function nextPermutation(order, turns) {
  for (let i = 1; i < order.length; i++) {
    const front = order[0];
    for (let j = 0; j < i; j++) order[j] = order[j + 1];
    order[i] = front;
    if (++turns[i] <= i) return true;
    turns[i] = 0;
  }
  return false;
}

function fannkuch(size) {
  const order = new Int32Array(size), stack = new Int32Array(size), turns = new Int32Array(size);
  for (let i = 0; i < size; i++) order[i] = i;
  let checksum = 0, most = 0, sign = 1;
  do {
    for (let i = 0; i < size; i++) stack[i] = order[i];
    const flips = countFlips(stack);
    most = Math.max(most, flips);
    checksum += sign * flips;
    sign = -sign;
  } while (nextPermutation(order, turns));
  console.log(`${checksum} ${most}`);
}

fannkuch(10);
