function multiply(a, b, product) {
  const size = a.length;
  for (let i = 0; i < size; i++)
    for (let k = 0; k < size; k++) {
      const factor = a[i][k];
      for (let j = 0; j < size; j++) product[i][j] += factor * b[k][j];
    }
}

function newMatrix(size, step) {
  const rows = [];
  for (let i = 0; i < size; i++) {
    const row = new Float64Array(size);
    for (let j = 0; j < size; j++) row[j] = (i + 2 * j) * step % 17 / 8;
    rows.push(row);
  }
  return rows;
}

const ORDER = 400;
const left = newMatrix(ORDER, 3), right = newMatrix(ORDER, 5), result = newMatrix(ORDER, 0);
for (let round = 0; round < 5; round++) multiply(left, right, result);

let trace = 0;
for (let i = 0; i < ORDER; i++) trace += result[i][i];
console.log(trace.toFixed(6));
