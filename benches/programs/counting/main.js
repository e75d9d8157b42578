let total = 0;
for (let i = 1; i <= 200000000; i++) {
  if (i % 3 === 0) total += i;
  else total -= 1;
}
console.log(String(total));
