let seed = 1;
/** @param {number} size */
function randomWord(size) {
  let word = "";
  for (let i = 0; i < size; i++) {
    seed = (seed * 48271) % 2147483647;
    word += "acgt"[seed % 4];
  }
  return word;
}

/** @param {string} a @param {string} b */
function distance(a, b) {
  const row = [];
  for (let j = 0; j <= b.length; j++) row.push(j);
  for (let i = 1; i <= a.length; i++) {
    let diagonal = row[0];
    row[0] = i;
    for (let j = 1; j <= b.length; j++) {
      const replaced = diagonal + (a[i - 1] === b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
    }
  }
  return row[b.length];
}

const words = [];
for (let i = 0; i < 90; i++) words.push(randomWord(80 + i));
let total = 0;
for (const a of words) for (const b of words) total += distance(a, b);
console.log(total);
