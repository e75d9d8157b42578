/** @typedef {{roads: {target: Town, length: number}[], distance: number, isQueued: boolean}} Town */

let seed = 1;
/** @param {number} bound */
function nextRandom(bound) {
  seed = (seed * 48271) % 2147483647;
  return seed % bound;
}

/** @param {Town[]} towns @param {Town} start */
function furthest(towns, start) {
  for (const town of towns) town.distance = 1000000000;
  start.distance = 0;
  const queue = [start];
  for (let head = 0; head < queue.length; head++) {
    const town = queue[head];
    town.isQueued = false;
    for (const road of town.roads) {
      const target = road.target;
      if (town.distance + road.length < target.distance) {
        target.distance = town.distance + road.length;
        if (!target.isQueued) queue.push(target);
        target.isQueued = true;
      }
    }
  }
  let most = 0;
  for (const town of towns) most = Math.max(most, town.distance);
  return most;
}

const townCount = 3000;
/** @type {Town[]} */
const towns = Array.from({ length: townCount }, () => ({ roads: [], distance: 0, isQueued: false }));
for (let i = 0; i < townCount; i++) {
  towns[i].roads.push({ target: towns[(i + 1) % townCount], length: 1000 });
  for (let road = 0; road < 5; road++) {
    towns[i].roads.push({ target: towns[nextRandom(townCount)], length: 1 + nextRandom(1000) });
  }
}
let total = 0;
for (let i = 0; i < 900; i++) total += furthest(towns, towns[i]);
console.log(total);
