class Base var size def name() return 'base' end end
class Middle : Base def name() return 'middle' end end
class Leaf : Middle def name() return 'leaf' end end
var leaf = Leaf()
super(leaf).size = 2
print(super(Leaf), super(Base), classname(super(leaf)), leaf.size) # out: <class: Middle> nil Middle 2
print(super(leaf).name(), super(super(leaf)).name(), super(leaf, Leaf)) # out: middle base nil
