class Thing end
print(type(nil), type(1), type(1.0), type(true), type('')) # out: nil int real bool string
print(type(print), type(def () end), type(Thing), type(Thing())) # out: function function class instance
print(type([]), type({}), type(1 .. 2), type(list)) # out: instance instance instance class
print(classname([]), classname({}), classname(1 .. 2), classname(1)) # out: list map range nil
print(Thing, Thing(), list) # out: <class: Thing> <instance: Thing()> <class: list>
print(int('42x'), int('-0x1f'), int(-2.9), int(true), int(nil), int('')) # out: 42 -31 -2 1 nil 0
print(real('1.5e2'), real(3) / 2, number('7'), number('7.5'), number([])) # out: 150 1.5 7 7.5 nil
print(str(1) + str(nil) + str(0.25), size([1, 2]), size({1: 2}), size(3)) # out: 1nil0.25 2 1 nil
