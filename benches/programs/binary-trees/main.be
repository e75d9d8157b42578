class Tree
  var left, right
  def init(left, right) self.left = left self.right = right end
  def size() return self.left == nil ? 1 : 1 + self.left.size() + self.right.size() end
end

def build(depth)
  return depth == 0 ? Tree() : Tree(build(depth - 1), build(depth - 1))
end

var DEEPEST = 16
var lasting = build(DEEPEST)
for levels : range(4, DEEPEST, 4)
  var nodes = 0
  for turn : 1 .. 1 << DEEPEST - levels + 4 nodes += build(levels).size() end
  print(levels, nodes)
end
print(lasting.size())
