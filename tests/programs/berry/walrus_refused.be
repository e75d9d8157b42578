var a = 1
print(a + 1 := 2) # error: not-assignable
print(a ? 1 : a := 2) # error: unsupported
print(f'{size(\'a\')}') # error: unsupported
