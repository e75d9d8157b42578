/** @param {Float64Array} values @param {number} i @param {number} j */
function swap(values, i, j) {
  const kept = values[i];
  values[i] = values[j];
  values[j] = kept;
}

/** @param {Float64Array} real @param {Float64Array} imaginary @param {number} sign */
function transform(real, imaginary, sign) {
  const size = real.length;
  for (let i = 1, j = 0; i < size; i++) {
    let bit = size >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i < j) {
      swap(real, i, j);
      swap(imaginary, i, j);
    }
  }
  for (let half = 1; half < size; half *= 2) {
    const stepReal = Math.cos((sign * Math.PI) / half);
    const stepImaginary = Math.sin((sign * Math.PI) / half);
    for (let start = 0; start < size; start += 2 * half) {
      let turnReal = 1;
      let turnImaginary = 0;
      for (let k = start; k < start + half; k++) {
        const x = real[k + half] * turnReal - imaginary[k + half] * turnImaginary;
        const y = real[k + half] * turnImaginary + imaginary[k + half] * turnReal;
        real[k + half] = real[k] - x;
        imaginary[k + half] = imaginary[k] - y;
        real[k] += x;
        imaginary[k] += y;
        const next = turnReal * stepReal - turnImaginary * stepImaginary;
        turnImaginary = turnReal * stepImaginary + turnImaginary * stepReal;
        turnReal = next;
      }
    }
  }
}

const size = 4096;
const real = Float64Array.from({ length: size }, (_, i) => (i * i) % 101);
const imaginary = new Float64Array(size);
for (let round = 0; round < 1200; round++) {
  transform(real, imaginary, -1);
  transform(real, imaginary, 1);
  for (let i = 0; i < size; i++) {
    real[i] /= size;
    imaginary[i] /= size;
  }
}
console.log(real[1234].toFixed(3));
