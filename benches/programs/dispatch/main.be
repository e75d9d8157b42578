class Square
  var side
  def init(side) self.side = side end
  def area() return self.side * self.side end
end

class Rectangle
  var width, height
  def init(width, height) self.width = width self.height = height end
  def area() return self.width * self.height end
end

class Triangle
  var base, height
  def init(base, height) self.base = base self.height = height end
  def area() return self.base * self.height / 2 end
end

class Sum
  var total
  def init() self.total = 0 end
  def record(amount) self.total += amount end
end

class Peak
  var highest
  def init() self.highest = 0 end
  def record(amount) if amount > self.highest self.highest = amount end end
end

def measure(all, target)
  for shape : all target.record(shape.area()) end
end

var shapes = []
for i : 0 .. 999
  if i % 3 == 0
    shapes.push(Square(i))
  elif i % 3 == 1
    shapes.push(Rectangle(i, i + 1))
  else
    shapes.push(Triangle(i, i + 2))
  end
end

var summed = Sum(), tallest = Peak()
var meters = [summed, tallest]
for round : 0 .. 49999 measure(shapes, meters[round % 2]) end
print(summed.total, tallest.highest)
