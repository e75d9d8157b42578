import introspect
var m = module('m')
m.init = /-> 'started'
m.tostring = 1
m.setmember = 2
m.member = /name -> name + '?'
print(m, m.init(), m.tostring, m.setmember, m.other, m.('init')()) # out: <module: m> started 1 2 other? started
print(introspect.members(m), str(module())[0 .. 10]) # out: ['init', 'tostring', 'setmember', 'member'] <module: 0x
for value : [m, [].iter()]
  try value + 1 except .. as e print(classname(value), classof(value), isinstance(value, value), e) end
end
# out: nil nil false type_error
# out: nil nil false type_error
module('empty').absent # raises: attribute_error
