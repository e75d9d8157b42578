class Base var size def name() return 'base' end end
class Middle : Base def name() return 'middle' end end
class Leaf : Middle def name() return 'leaf' end end
var leaf = Leaf()
super(leaf).size = 2
print(super(Leaf), super(Base), classname(super(leaf)), leaf.size) # out: <class: Middle> nil Middle 2
print(super(leaf).name(), super(super(leaf)).name(), super(leaf, Leaf)) # out: middle base nil
class Named
  var name
  def init(name) self.name = name end
  def tostring() return 'named ' + self.name end
  def +(other) return other end
end
class Titled : Named
  var title
  def init(name)
    var parent = super(self)
    parent.init(name)
  end
  def tostring() return 'titled, ' + str(super(self)) end
end
var titled = Titled('Ada')
print(titled, super(titled).('tostring')(), super(leaf)) # out: titled, named Ada named Ada <instance: Middle()>
try super(titled).title except .. as e print(e) end # out: attribute_error
super(titled) + 1 # raises: unsupported
