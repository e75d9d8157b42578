class Shape
  var name, unset
  def init(name) self.name = name end
  def area() return 0 end
  def tostring() return self.name .. ' of ' .. self.area() end
end
class Square : Shape
  var side
  def init(side)
    super(self).init('square')
    self.side = side
  end
  def area() return self.side * self.side end
end
class Tile : Square
  def init() super(self).init(2) end
  def tostring() return 'tile, ' + super(self).tostring() end
  def plain() return super(self, Shape).area() end
end
print(Shape('dot'), [Square(3)], Tile()) # out: dot of 0 [square of 9] tile, square of 4
var tile = Tile()
print(tile.unset, tile.plain(), Square.area(tile)) # out: nil 0 4
print(isinstance(tile, Shape), isinstance(Shape(), Tile), isinstance([], list)) # out: true false true
print(issubclass(Tile, Shape), classof(tile) == Tile, classname(Tile)) # out: true true Tile
print(tile == tile, tile == Tile(), tile != nil) # out: true false true
class Bare end
class Dressed : Bare def init() super(self).init(1) super(self, Bare).init() end end
print(type(Bare().init), Bare().init(1), Dressed()) # out: function nil <instance: Dressed()>
tile.unset = /x -> x + 1
print(tile.unset(1)) # out: 2
tile.absent = 1 # raises: attribute_error
