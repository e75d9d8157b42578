import undefined
import introspect
class Point
  var x
  def moved(by) return self.x + by end
end
var point = Point(), name = 'x'
point.(name) = 4
point.(name) += 1
print(point.(name), point.('moved')(2), introspect.members(point)) # out: 5 7 ['x', 'moved']
print(introspect.get(point, 'y'), introspect.contains(point, 'x')) # out: nil true
class Echo
  def member(name) return name == 'absent' ? undefined : name == 'run' ? /self x -> x * 2 : name end
  def setmember(name, value) print(name, value) end
end
var echo = Echo()
echo.colour = 3 # out: colour 3
print(echo.anything, echo.run(4)) # out: anything 8
var tools = module('tools')
tools.double = /x -> x * 2
print(tools, type(tools), tools.double(5)) # out: <module: tools> module 10
echo.absent # raises: attribute_error
