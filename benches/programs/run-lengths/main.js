/** @param {string} digits */
function describe(digits) {
  let described = "";
  for (let start = 0, end; start < digits.length; start = end) {
    end = start + 1;
    while (end < digits.length && digits[end] === digits[start]) end++;
    described += String.fromCharCode(48 + end - start);
    described += digits[start];
  }
  return described;
}

let total = 0;
for (let round = 0; round < 20; round++) {
  let digits = "1";
  for (let step = 0; step < 48; step++) digits = describe(digits);
  total += digits.length;
}
console.log(total);
