class Vector {
  constructor(x, y, z) { this.x = x; this.y = y; this.z = z; }
  plus(other) { return new Vector(this.x + other.x, this.y + other.y, this.z + other.z); }
  minus(other) { return new Vector(this.x - other.x, this.y - other.y, this.z - other.z); }
  times(factor) { return new Vector(this.x * factor, this.y * factor, this.z * factor); }
  dot(other) { return this.x * other.x + this.y * other.y + this.z * other.z; }
  unit() { return this.times(1 / Math.sqrt(this.dot(this))); }
}

function shade(direction, centre, light) {
  const along = direction.dot(centre);
  const gap = along * along - centre.dot(centre) + 4;
  if (gap < 0) return 0;
  const hit = direction.times(along - Math.sqrt(gap));
  const normal = hit.minus(centre).unit();
  const reflected = direction.plus(normal.times(-2 * direction.dot(normal)));
  return Math.max(0, reflected.dot(light.minus(hit).unit()));
}

function render(size) {
  const centre = new Vector(0, 0, 4), light = new Vector(5, 5, -2);
  let sum = 0;
  for (let row = 0; row < size; row++)
    for (let column = 0; column < size; column++)
      sum += shade(new Vector(column / size - 0.5, row / size - 0.5, 1).unit(), centre, light);
  return sum;
}

console.log(render(3000).toFixed(3));
