import undefined, introspect
class Proxy
  var methods
  def init(methods) self.methods = methods end
  def member(name) return self.methods.find(name, undefined) end
end
var full = Proxy({
  'tostring': /self -> 'proxy', 'tobool': /self -> false, 'toint': /self -> 4, 'size': /self -> 5,
  'iter': /self -> [6].iter(), '==': /self other -> other == 7, 'owner': /self -> classname(self),
})
print(full, bool(full), int(full), size(full), full == 7, full != 7) # out: proxy false 4 5 true true
for n : full print(n, full.('owner')()) end # out: 6 Proxy
var bare = Proxy({})
print(bare, bool(bare), int(bare), size(bare), bare == bare) # out: <instance: Proxy()> true nil nil true
class Strict
  def member(name) raise 'key_error', name end
  def setmember(name, value) raise 'attribute_error', 'read only' end
end
print(introspect.get(Strict(), 'x'), introspect.get(bare, 'x', true), introspect.get(bare, 1)) # out: nil <module: undefined> nil
print(introspect.contains(bare, 'init'), introspect.contains(full, 'size'), introspect.members(1)) # out: true true []
introspect.set(Strict(), 'x', 1) # raises: attribute_error
