var r = 2 .. 5
print(r, r.lower(), r.upper(), r.incr(), range(0, 9, 3)) # out: (2..5) 2 5 1 range(0, 9, 3)
r.setrange(1, 2)
print('Berry'[r], 'Berry'[0], 'Berry'[-1], 'Berry'[-3 ..], 'Berry'[0 .. -2]) # out: er B y rry Berr
range(0, 1, 0) # raises: value_error
