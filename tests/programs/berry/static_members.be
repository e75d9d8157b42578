class Counter
  static made = 0, unset
  static var limit = _class.made + 2
  static def is_full() return _class.made >= _class.limit end
  static class Note def tostring() return 'note' end end
  def init() Counter.made += 1 end
end
class Special : Counter end
class Memo : Counter.Note end
Counter()
print(Counter.made, Counter.unset, Counter.is_full()) # out: 1 nil false
var special = Special()
print(special.made, Special.made, special.is_full(), Counter.Note(), Memo()) # out: 2 2 true note note
var Node = 'outer'
class Tree
  static class Node static def make() return Node() end end
  static class Leaf : Node end
  static root = Leaf.make()
end
print(Tree.root, super(Tree.Leaf), Node) # out: <instance: Node()> <class: Node> outer
