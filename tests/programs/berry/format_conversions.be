# %c converts its argument as int() does.
class Code def toint() return 65 end end
print(format('[%c][%c][%c]', Code(), '66', 66.0))
# out: [A][B][B]
class Vague def toint() return 'A' end end
print(format('[%c][%d][%f][%x]', nil, Vague(), true, '255'), int(Vague())) # out: [][][][ff] nil
print(format('%q %q %q [%.0d]', 'a', 1, ['b'], 0)) # out: 'a' 1 ['b'] []
for pattern : ['%5-s', '%1.2.3s', '%100d', '%y']
  try format(pattern, 0) except 'runtime_error' as e, m print(m) end
end
# out: invalid option '%-' to 'format'
# out: invalid option '%.' to 'format'
# out: invalid option '%100d' to 'format'
# out: invalid option '%y' to 'format'
