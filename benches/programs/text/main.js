function build(pieces, seed) {
  const words = ["range", "of", "checked", "values", "in", "a", "script"];
  let result = "";
  for (let i = 1; i <= pieces; i++) {
    seed = seed * 48271 % 2147483647;
    if (i % 8 === 0) result += String(seed % 1000);
    else result += words[seed % 7];
    result += " ";
  }
  return result;
}

function scan(source) {
  let vowels = 0, digits = 0, longest = 0, run = 0;
  for (let i = 0; i < source.length; i++) {
    const c = source[i];
    if (c === " ") {
      longest = Math.max(longest, run);
      run = 0;
    } else {
      run++;
      if (c === "a" || c === "e" || c === "i" || c === "o" || c === "u") vowels++;
      else if (c >= "0" && c <= "9") digits += c.charCodeAt(0) - 48;
    }
  }
  return vowels + digits + longest;
}

let length = 0, score = 0;
for (let round = 1; round <= 25; round++) {
  const built = build(200000, round);
  length += built.length;
  score += scan(built);
}
console.log(`${length} ${score}`);
