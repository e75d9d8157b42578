let seed = 1;
function nextRandom() { return seed = seed * 48271 % 2147483647; }

function report(counts) {
  let squares = 0;
  for (const times of counts.values()) squares += times * times;
  console.log(`${counts.size} ${squares}`);
}

function countNumbers(draws) {
  const counts = new Map();
  for (let i = 0; i < draws; i++) {
    const key = nextRandom() % 100000 * 7919;
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  report(counts);
}

function countWords(draws) {
  const words = [];
  for (let i = 0; i < 20000; i++) words.push(`word${i * 31}`);
  const counts = new Map();
  for (let i = 0; i < draws; i++) {
    const key = words[nextRandom() % 20000];
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  report(counts);
}

countNumbers(6000000);
countWords(3000000);
