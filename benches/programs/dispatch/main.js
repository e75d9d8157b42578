class Square {
  constructor(side) { this.side = side; }
  area() { return this.side * this.side; }
}
class Rectangle {
  constructor(width, height) { this.width = width; this.height = height; }
  area() { return this.width * this.height; }
}
class Triangle {
  constructor(base, height) { this.base = base; this.height = height; }
  area() { return Math.trunc(this.base * this.height / 2); }
}

class Sum {
  total = 0;
  record(amount) { this.total += amount; }
}
class Peak {
  highest = 0;
  record(amount) { if (amount > this.highest) this.highest = amount; }
}

function measure(all, target) {
  for (const one of all) target.record(one.area());
}

const shapes = [];
for (let i = 0; i < 1000; i++) {
  switch (i % 3) {
    case 0: shapes.push(new Square(i)); break;
    case 1: shapes.push(new Rectangle(i, i + 1)); break;
    default: shapes.push(new Triangle(i, i + 2));
  }
}

const summed = new Sum(), tallest = new Peak();
const meters = [summed, tallest];
for (let round = 0; round < 50000; round++) measure(shapes, meters[round % 2]);
console.log(`${summed.total} ${tallest.highest}`);
