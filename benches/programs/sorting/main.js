class List {
  items = [];

  add(item) { this.items.push(item); }

  sortBetween(low, high) {
    if (low >= high) return;
    const items = this.items, pivot = items[(low + high) >> 1];
    let i = low, j = high;
    while (i <= j) {
      while (items[i] < pivot) i++;
      while (items[j] > pivot) j--;
      if (i <= j) {
        const held = items[i];
        items[i++] = items[j];
        items[j--] = held;
      }
    }
    this.sortBetween(low, j);
    this.sortBetween(i, high);
  }
}

class Heap {
  items = [];

  push(item) {
    const items = this.items;
    let at = items.length;
    items.push(item);
    while (at > 0 && items[(at - 1) >> 1] > item) {
      items[at] = items[(at - 1) >> 1];
      at = (at - 1) >> 1;
    }
    items[at] = item;
  }

  pop() {
    const items = this.items, least = items[0], size = items.length - 1, item = items[size];
    let at = 0;
    while (2 * at + 1 < size) {
      let child = 2 * at + 1;
      if (child + 1 < size && items[child + 1] < items[child]) child++;
      if (item <= items[child]) break;
      items[at] = items[child];
      at = child;
    }
    items[at] = item;
    items.pop();
    return least;
  }
}

let seed = 1;
function nextRandom() { return seed = seed * 48271 % 2147483647; }

const numbers = new List();
for (let i = 0; i < 1000000; i++) numbers.add(nextRandom());
numbers.sortBetween(0, numbers.items.length - 1);
let checksum = 0;
for (const value of numbers.items) checksum = (checksum * 31 + value) % 1000000007;
console.log(String(checksum));

const queue = new Heap();
for (let i = 0; i < 500000; i++) queue.push(nextRandom() / 2147483647);
let weighted = 0;
for (let rank = 1; rank <= 500000; rank++) weighted += queue.pop() / rank;
console.log(weighted.toFixed(9));
