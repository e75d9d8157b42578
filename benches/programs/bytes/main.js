function scramble(buffer, key) {
  const state = new Uint8Array(256);
  for (let n = 0; n < 256; n++) state[n] = n * 5 + key;
  let i = 0, j = 0;
  for (let at = 0; at < buffer.length; at++) {
    i = (i + 1) & 255;
    const held = state[i];
    j = (j + held) & 255;
    state[i] = state[j];
    state[j] = held;
    buffer[at] += state[(state[i] + held) & 255];
  }
}

function blur(source, target) {
  for (let at = 1; at < source.length - 1; at++) target[at] = (source[at - 1] + 2 * source[at] + source[at + 1]) >> 2;
}

function commonest(buffer) {
  const counts = new Int32Array(256);
  for (let at = 0; at < buffer.length; at++) counts[buffer[at]]++;
  let best = 0;
  for (let value = 0; value < 256; value++)
    if (counts[value] > counts[best]) best = value;
  return best;
}

function adler(buffer) {
  let low = 1, high = 0;
  for (let at = 0; at < buffer.length; at++) {
    low = (low + buffer[at]) % 65521;
    high = (high + low) % 65521;
  }
  return high * 65536 + low;
}

const noise = new Uint8Array(200000), smooth = new Uint8Array(200000);
let total = 0;
for (let round = 1; round <= 120; round++) {
  scramble(noise, round);
  blur(noise, smooth);
  total += commonest(smooth) + adler(smooth);
}
console.log(String(total));
