function entry(i, j) {
  const denominator = (i + j) * (i + j + 1) / 2 + i + 1;
  return 1 / denominator;
}

function multiply(source, target) {
  for (let i = 0; i < source.length; i++) {
    let sum = 0;
    for (let j = 0; j < source.length; j++) sum += entry(i, j) * source[j];
    target[i] = sum;
  }
}

function multiplyTransposed(source, target) {
  for (let i = 0; i < source.length; i++) {
    let sum = 0;
    for (let j = 0; j < source.length; j++) sum += entry(j, i) * source[j];
    target[i] = sum;
  }
}

function spectralNorm(size) {
  const u = new Float64Array(size).fill(1), v = new Float64Array(size), scratch = new Float64Array(size);
  for (let round = 0; round < 10; round++) {
    multiply(u, scratch);
    multiplyTransposed(scratch, v);
    multiply(v, scratch);
    multiplyTransposed(scratch, u);
  }
  let uv = 0, vv = 0;
  for (let i = 0; i < size; i++) {
    uv += u[i] * v[i];
    vv += v[i] * v[i];
  }
  return Math.sqrt(uv / vv);
}

console.log(spectralNorm(1800).toFixed(9));
