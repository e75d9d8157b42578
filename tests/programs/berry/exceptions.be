def attempt(action)
  try
    action()
    print('fine')
  except 'first', 'second' as e, m
    print('named', e, m)
  except .. as e, m
    print(e, m)
  end
end
attempt(/-> nil) # out: fine
attempt(def () raise 'second', 'why' end) # out: named second why
attempt(def () raise [1], 2 end) # out: [1] 2
attempt(/-> 1 / 0) # out: divzero_error division by zero
attempt(/-> 1.5 % 0) # out: divzero_error division by zero
attempt(/-> 1 + 'a') # out: type_error unsupported operand type(s) for +: 'int' and 'string'
attempt(/-> nil()) # out: type_error 'nil' value is not callable
attempt(/-> nil.x) # out: attribute_error 'nil' value has no attribute 'x'
attempt(/-> [].pop()) # out: index_error list index out of range
attempt(/-> assert(false)) # out: assert_failed assert failed!
attempt(/-> assert(0, 'mine')) # out: assert_failed mine
attempt(/-> list.size(5)) # out: type_error expected 'list', but got 'int'
def progress()
  var steps = 0
  for i : 1 .. 5
    try
      steps += 1
      if i == 2 continue elif i == 4 break end
      try raise 'outer' except 'inner' steps = -100 end
    except 'outer'
      steps += 10
    end
  end
  return steps
end
print(progress()) # out: 24
def down(n) return 1 + down(n + 1) end
try down(0) except .. as e print(e) end # out: runtime_error
raise 'my_error', 'uncaught' # raises: my_error
